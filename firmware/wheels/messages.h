/* The messages of a board that drives wheels. Twin of mi_bci_nodes/motors/protocol.py. */
#pragma once

enum { BOARD_KIND_WHEELS = 1 };
enum { MESSAGE_DRIVE = 0x10, MESSAGE_STATUS = 0x90, DRIVE_LENGTH = 5 };
enum { MESSAGE_ASK_BREAKAWAY = 0x11, MESSAGE_BREAKAWAY = 0x91 };

/* All but the first hold until a new arming number comes at standstill. */
enum {
    FAULT_EMERGENCY_STOP = 0x01,
    FAULT_ENCODER_LOST = 0x02,
    FAULT_ENCODER_REVERSED = 0x04,
    FAULT_STALL = 0x08,
    FAULT_OVERSPEED = 0x10,
};
