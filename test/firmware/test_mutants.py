"""Breaks each safety rule of the firmware and the driver in a copy, and sees a test fail."""

import shutil
import subprocess
import sys

import pytest

from .build import FIRMWARE

ROOT = FIRMWARE.parent

# By file: the rule, the code that keeps it, and what replaces that code.
MUTANTS = {
    "firmware/common/frame.c": [
        ("CRC", "!crc_matches(body, (uint8_t)(length - 1))", "(0 && crc_matches(body, 9))"),
        ("frame length", "length < FRAME_MAX_STUFFED", "length <= FRAME_MAX_STUFFED"),
    ],
    "firmware/common/link.c": [
        ("version", "frame->payload[0] == PROTOCOL_VERSION", "true"),
        ("handshake", "!link->greeted || ahead", "ahead"),
        ("repeated frame", "ahead == 0 || ", ""),
        ("old frame", " || ahead >= 128", ""),
        ("timeout", ">= LINK_TIMEOUT_MS", ">= LINK_TIMEOUT_MS + 40"),
    ],
    "firmware/avr/chip.c": [("watchdog", "wdt_enable(WDTO_60MS);", "")],
    "firmware/wheels/main.c": [
        ("outputs off at boot", "PORTC = 0;", "PORTC = BRAKE_RELEASE;"),
        ("pull-up on the emergency stop", "PORTB = EMERGENCY_STOP;", ""),
        ("no spike at rest", "(left ? _BV(COM1A1) : 0)", "_BV(COM1A1)"),
        ("brake", "outputs.brake_released ? BRAKE_RELEASE : 0", "BRAKE_RELEASE"),
    ],
    "firmware/wheels/board.c": [
        ("stays stopped", "arming != board->arming && ", ""),
        ("no arming in a fault", " && !board->faults)", ")"),
        ("stop", "disable(board); /* Whatever", "/* Whatever"),
        ("hello stops", "disable(board);\n        board->arming = 0;", "board->arming = 0;"),
        ("timeout stops", "board->faults || !board->link.greeted", "board->faults"),
        ("speed limit", "frame_get16(frame, 3), TOP_SPEED_MMPS", "frame_get16(frame, 3), 700"),
        ("emergency stop", "if (inputs->emergency_stop)", "if (false)"),
        ("faults latch", "&= (uint8_t)~FAULT_EMERGENCY_STOP", "= 0"),
        ("faults cut power", "if (board->faults) {", "if (false) {"),
        ("brake lets go first", "< BRAKE_RELEASE_MS", "< 10"),
    ],
    "firmware/wheels/wheel.c": [
        ("acceleration", ": ACCELERATION_MMPS2", ": DECELERATION_MMPS2"),
        ("deceleration", "? DECELERATION_MMPS2", "? ACCELERATION_MMPS2 + 100"),
        ("duty limit", "MAX_DUTY)", "1000)"),
        ("wind-up", "MILLION, MAX_CORRECTION)", "MILLION, 1000)"),
    ],
    "firmware/wheels/monitor.c": [
        ("encoder lost", "faults |= FAULT_ENCODER_LOST;", ""),
        ("one wire lost", "moved >= -1 && moved <= 1", "moved == 0"),
        ("encoder reversed", "faults |= FAULT_ENCODER_REVERSED;", ""),
        ("stall", "faults |= FAULT_STALL;", ""),
        ("overspeed", "faults |= FAULT_OVERSPEED;", ""),
    ],
    "mi_bci_nodes/drive/gate.py": [
        ("starts disarmed", "count = 0\n", "count = 0\n        self.enabled = True\n"),
        ("needs a new count", "count > self.count", "count >= self.count"),
        ("needs a zero", "fault or unproven", "fault"),
        ("needs a zero after a trip", "self.enabled = self._seen_disarmed =", "self.enabled ="),
        ("count spent in a fault", "fault or unproven", "unproven"),
    ],
    "mi_bci_nodes/drive/driver.py": [
        ("cmd_vel is gated", "return STILL", "return self._command"),
        ("supervisor timeout", 'self._trip("the supervisor fell silent")', "pass"),
        ("cmd_vel timeout", 'self._trip("cmd_vel fell silent")', "pass"),
        ("backlog", "_BACKLOG_S = 0.5", "_BACKLOG_S = 0.0"),
        ("second publisher", "            or self._outside_fault\n", ""),
        ("not finite", "if not velocity.finite", "if False"),
        ("absurd speed", "> TOP_SPEED_MPS", "> 2 * TOP_SPEED_MPS"),
        ("clamp", "if fastest_mps > limit_mps", "if False"),
        ("stop at once", "not stopping and ", ""),
    ],
    "mi_bci_nodes/drive/native.py": [
        ("board timeout", "self._info and silent_s >", "False and silent_s >"),
        ("board fault", "faults := self._status.faults", "faults := 0"),
        ("noise", "_NOISE_WINDOW_S = 1.0", "_NOISE_WINDOW_S = 0.0"),
        ("board stopped", "return self._disobedience(self._status, now_s)", 'return ""'),
        ("board version", "info[:1] != bytes([protocol.VERSION])", "False"),
        ("repeated status", "is_newer(frame.sequence, self._sequence)", "True"),
    ],
    "mi_bci_nodes/drive/port.py": [
        ("exclusive", "exclusive=True", "exclusive=False"),
        ("stop on exit", "write_now(self._port, stop)", "pass"),
    ],
    "mi_bci_nodes/drive/sabertooth.py": [
        ("its timeout", "return packet(Command.TIMEOUT, _TIMEOUT_TENTHS) + ", "return "),
        ("its power cap", "int(settings.sabertooth_max_power * FULL_POWER)", "FULL_POWER"),
        ("its EEPROM", "self._ramp_set = True", "pass"),
    ],
}
EACH = pytest.mark.parametrize(
    ("path", "code", "broken"),
    [
        pytest.param(path, code, broken, id=rule)
        for path, rows in MUTANTS.items()
        for rule, code, broken in rows
    ],
)


@EACH
def test_the_mutant_still_fits_the_code(path, code, broken):
    assert (ROOT / path).read_text().count(code) == 1


@pytest.mark.long
@EACH
def test_a_broken_rule_fails_a_test(built, tmp_path, path, code, broken):
    for folder in ("firmware", "mi_bci_nodes", "test", "config"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in ("pyproject.toml", "package.xml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / path).write_text((ROOT / path).read_text().replace(code, broken))
    suite = "test/firmware" if path.startswith("firmware") else "test/drive"
    words = [sys.executable, "-m", "pytest", "-xq", "-k", "not mutant", suite]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    # A mutant that does not build shows as an error, and proves nothing.
    assert "1 failed" in done.stdout, done.stdout
    assert "Werror=" not in done.stdout, done.stdout
