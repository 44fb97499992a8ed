"""Tells which entry of the table puts a node's or a command's technical message into plain words.

Nodes name topics and parameters, which a builder needs, so their messages stay as they are. The
page tries these patterns in order, whatever the case of the letters, and shows `reason.<name>` for
the first that it finds. A pattern's group becomes `{detail}`. JavaScript must be able to read them.
"""

REASONS = {
    # What the supervisor is doing.
    "starting": r"^Starting\.$",
    "ready": r"^Ready\. ",
    "armed": r"^Armed\.$|^Waiting for a command",
    "clench": r"(?:Stopped|Halted) by a clench",
    "button": r"stop button",
    "parked": r"^Parked\.",
    "idle": r"Disarmed after (\S+) s without a blink",
    "attendant_took_over": r"attendant took over",
    "attendant_unguarded": r"attendant is driving\. The lidar has failed",
    "attendant": r"attendant is driving",
    "attendant_off": r"attendant's control is off",
    "attendant_stuck": r"attendant's control has been held",
    "attendant_only": r"Only the attendant can drive",
    "proposal": r"\? Blink to confirm",
    "going": r"^Going \w+\.$|^Creeping closer",
    "blocked": r"something is in the way",
    "unseen": r"the way has not been seen clear|The lidar is blind",
    "drop": r"floor drops away",
    "drop_sensor": r"drop sensor is",
    "not_saved": r"not being recorded",
    # The headset.
    "settling": r"stop channel is settling|not flowing steadily yet",
    "electrode_noisy": r"stop channel is noisy: check ([^.]+)",
    "electrode_loose": r"stop channel is [a-z ]+: check ([^.]+)",
    "jaw_electrodes": r"The stop channel is",
    "headset_in_use": r"headset .* is in use by another",
    "other_headset": r"another source has taken its place",
    "headset_late": r"samples are late|samples are being lost|it delivers \d+ Hz|sends chunks of",
    "headset_flat": r"only flat or railed channels",
    "no_eeg": (
        r"no fresh EEG|No EEG|No LSL stream|for the headset|sends no samples|stream was found, but"
    ),
    # The chair.
    "emergency_stop": r"emergency stop is pressed",
    "emergency_stop_silent": r"emergency stop is silent",
    "second_program": r"has a second publisher|Another drive or therapy session is running",
    "busy": r"was held up",
    "undescribed": r"chair has not been described",
    "suspended": r"was suspended",
    "scan_frozen": r"scan repeats old ranges",
    "scan_mixed": r"scans of several lidars",
    "scan_misdirected": r"scans move the wrong way",
    "slipping": r"do the wheels slip",
    "wheel_blocked": r"wheel stalled|encoder is lost",
    "wheels_disagree": r"odometry|encoder is reversed|wheel ran too fast",
    "lidar": r"\blidar\b|\bscans?\b",
    "wrong_board": r"firmware|which a Sabertooth never does",
    "port_refused": r"denies permission|is in use by another program",
    "cable": (
        r"serial (?:port|link)|The port .* does not exist|motor controller|servo board|Sabertooth"
    ),
    "program_silent": (
        r"(?:is|fell) silent|driver has|arming count|supervisor armed|cmd_vel|decoder's output"
        r"|for the simulated chair|driver is not running|Nothing is coming on"
    ),
    "disk_full": r"No space left on device",
}
