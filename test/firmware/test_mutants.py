"""Breaks each safety rule of the firmware in a copy, and sees a test fail."""

import os
import subprocess
import sys

import pytest

from testbed import copy_project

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
}


@pytest.mark.long
@pytest.mark.usefixtures("built")
@pytest.mark.parametrize(
    ("path", "test", "code", "broken"),
    [pytest.param(path, *row, id=row[0]) for path, rows in MUTANTS.items() for row in rows],
)
def test_a_broken_rule_fails_a_test(path, test, code, broken, tmp_path):
    copy_project(tmp_path)
    source = (tmp_path / path).read_text()
    assert source.count(code) == 1
    (tmp_path / path).write_text(source.replace(code, broken))
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-xq", "test/firmware", "-k", f"{test} and not mutant"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    # A mutant that does not build shows as an error, and proves nothing.
    assert "1 failed" in done.stdout, done.stdout + done.stderr
    assert "Werror=" not in done.stdout, done.stdout
