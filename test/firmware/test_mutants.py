"""Breaks each safety rule of the firmware and the driver in a copy, and sees a test fail."""

import pytest

from test.mutation import Mutant, mutation_tests

# By file: words from the name of the test that must fail, the code, and what replaces that code.
MUTANTS = {
    "firmware/common/frame.c": [
        (
            "parsers_agree",
            "!crc_matches(body, (uint8_t)(length - 1))",
            "(crc_matches(body, 9) && false)",
        ),
        ("fuzzing", "length < FRAME_MAX_STUFFED", "length <= FRAME_MAX_STUFFED"),
    ],
    "firmware/common/link.c": [
        ("another_version", "frame->payload[0] == PROTOCOL_VERSION", "true"),
        ("before_the_handshake", "!link->greeted || ahead", "ahead"),
        ("valid_frame", "ahead == 0 || ", ""),
        ("valid_frame", " || ahead >= 128", ""),
        ("valid_frame", ">= LINK_TIMEOUT_MS", ">= LINK_TIMEOUT_MS + 40"),
    ],
    "firmware/avr/chip.c": [("watchdog_bites", "wdt_enable(WDTO_60MS);", "")],
    "firmware/wheels/main.c": [
        ("ever_high", "PORTC = 0;", "PORTC = BRAKE_RELEASE;"),
        ("float_low", "PORTB = EMERGENCY_STOP;", ""),
        ("ever_high", "(left ? _BV(COM1A1) : 0)", "_BV(COM1A1)"),
        ("ever_high", "outputs.brake_released ? BRAKE_RELEASE : 0", "BRAKE_RELEASE"),
    ],
    "firmware/wheels/board.c": [
        ("after_a_stop", "arming != board->arming && !board", "!board"),
        ("until_a_new", "arming != board->arming && wheel_stands", "wheel_stands"),
        ("fuzzing", " && !board->faults)", ")"),
        ("after_a_stop", "disable(board); /* Whatever", "/* Whatever"),
        ("new_host", "disable(board);\n        board->arming = 0;", "board->arming = 0;"),
        ("valid_frame", "board->faults || !board->link.greeted", "board->faults"),
        ("are_limited", "frame_get16(frame, 3), TOP_SPEED_MMPS", "frame_get16(frame, 3), 700"),
        ("spends_every", "if (inputs->emergency_stop)", "if (false)"),
        ("until_a_new", "&= (uint8_t)~FAULT_EMERGENCY_STOP", "= 0"),
        ("spends_every", "if (board->faults) {", "if (false) {"),
        ("until_a_new", "board->faults &= FAULT_EMERGENCY_STOP;", ""),
        (
            "pushed_by_hand",
            "arming && wheel_stands(&board->wheels[0]) &&\n        wheel_stands(&board->wheels[1])",
            "arming",
        ),
        ("lets_go", "< BRAKE_RELEASE_MS", "< 10"),
    ],
    "firmware/wheels/wheel.c": [
        ("are_limited", ": ACCELERATION_MMPS2", ": DECELERATION_MMPS2"),
        ("ramped_and_short", "? DECELERATION_MMPS2", "? ACCELERATION_MMPS2 + 100"),
        ("pins_off and encoder", "wheel->doubted = true;", ""),
        ("wind_the_duty", "MAX_DUTY)", "1000)"),
        ("wind_the_duty", "clamp(wanted, MAX_CORRECTION)", "clamp(wanted, 1000)"),
        ("until_a_new and 0.85", "stuck ? wheel->direction", "stuck && false ? wheel->direction"),
    ],
    "firmware/wheels/monitor.c": [
        ("until_a_new", "faults |= FAULT_ENCODER_LOST;", ""),
        ("carpet", "silent && wheel->tried", "silent"),
        ("pins_off and wire", "moved >= -1 && moved <= 1", "moved == 0"),
        ("until_a_new and 0.33", "faults |= FAULT_ENCODER_REVERSED;", ""),
        ("until_a_new and 1.1", "faults |= FAULT_STALL;", ""),
        ("until_a_new and 600", "faults |= FAULT_OVERSPEED;", ""),
    ],
    "drive/gate.py": [
        ("restarted_driver", "count = 0\n", "count = 0\n        self.enabled = True\n"),
        ("is_spent", "count > self.count", "count >= self.count"),
        ("restarted_driver", "fault or unproven", "fault"),
        ("without_a_zero", "self.enabled = self._seen_disarmed =", "self.enabled ="),
        ("is_spent", "fault or unproven", "unproven"),
    ],
    "drive/driver.py": [
        ("alone_moves", "return STILL", "return self._command"),
        ("nothing_resumes", 'self._trip("the supervisor fell silent")', "pass"),
        ("nothing_resumes", 'self._trip("cmd_vel fell silent")', "pass"),
        ("thawed", "_BACKLOG_S = 0.5", "_BACKLOG_S = 0.0"),
        ("is_spent", "            or self._outside_fault\n", ""),
        ("nothing_resumes", "if not velocity.finite", "if False"),
        ("nothing_resumes", "> TOP_SPEED_MPS", "> 2 * TOP_SPEED_MPS"),
        ("along_its_arc", "within(limit_mps,", "within(9.0,"),
        ("rate_limit", "not stopping and ", ""),
    ],
    "firmware/servo/board.c": [
        (
            "asks_for_more",
            "between(board->speed_degps, 0, joint->speed_degps)",
            "board->speed_degps",
        ),
        ("asks_for_more", "(int16_t)(100 * joint->highest_deg)", "9000"),
        ("dead_host", "board->faults || !board->link.greeted", "board->faults"),
        ("reset_at_60", "memory->away == AWAY_MARK", "false"),
    ],
    "drive/link.py": [
        ("nothing_resumes", "self._met and silent_s >", "False and silent_s >"),
        ("nothing_resumes", "self._standing_faults(self._status, now_s):", "0:"),
        ("nothing_resumes", "status.faults & ~self.cleared_by_arming", "status.faults"),
        ("old_firmware", "_FAULT_SHOWN_S = 2.0", "_FAULT_SHOWN_S = 0.0"),
        ("nothing_resumes", "_NOISE_WINDOW_S = 1.0", "_NOISE_WINDOW_S = 0.0"),
        ("a_tap", "return self._disobedience(self._status, now_s)", 'return ""'),
        ("foreign_board", "info[:1] != bytes([protocol.VERSION])", "False"),
        ("repeats_one", "is_newer(frame.sequence, self._sequence)", "True"),
    ],
    "drive/port.py": [
        ("second_driver", "exclusive=True", "exclusive=False"),
        ("writes_a_stop", "write_now(self._port, stop)", "pass"),
    ],
    "drive/sabertooth.py": [
        ("forgot_its_timeout", "return packet(Command.TIMEOUT, _TIMEOUT_TENTHS) + ", "return "),
        ("capped", "int(settings.sabertooth_max_power * FULL_POWER)", "FULL_POWER"),
        ("another_device", "if self._heard_bytes > _NOISE_BYTES", "if False"),
        ("eeprom", "self._ramp_set = True", "pass"),
    ],
}
SUITES = {"firmware": "test/firmware", "drive": "test/drive"}

test_the_mutant_still_fits_the_code, test_a_broken_rule_fails_a_test = mutation_tests(
    (
        Mutant(
            test, path, code, broken, (SUITES[path.split("/")[0]], "-k", f"{test} and not mutant")
        )
        for path, rows in MUTANTS.items()
        for test, code, broken in rows
    ),
    pytest.mark.usefixtures("built"),
)
