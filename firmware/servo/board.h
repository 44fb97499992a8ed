/* A board that drives servos, less its pins. Twin of mi_bci_nodes/therapy/actuation/servo.py. */
#pragma once

#include "common/link.h"

enum { BOARD_KIND_SERVOS = 2, CHANNELS = 6 };
enum { MESSAGE_MOVE = 0x20, MESSAGE_STATUS = 0xA0, MOVE_LENGTH = 2 + 2 * CHANNELS };
enum { FAULT_EMERGENCY_STOP = 0x01, FAULT_SUPPLY_LOST = 0x02, FAULT_SUPPLY_UNSENSED = 0x04 };

typedef enum { SUPPLY_ON, SUPPLY_OFF, SUPPLY_UNSENSED } Supply;

/* Outlasts a reset. A reset ends the pulses, so a limb that was held away from zero drops, and the
   next pulse would throw it at the servo's own speed. The host must be told. */
typedef struct {
    uint16_t away;
} Memory;

/* Starts as all zeros. */
typedef struct {
    Link link;
    Memory *memory;
    bool enabled;
    bool status_due;
    uint8_t faults;
    uint8_t arming;
    uint8_t speed_degps;
    uint8_t dropped_ticks; /* How much longer a host must hear of such a reset. */
    int16_t angles_cdeg[CHANNELS];
    int16_t targets_cdeg[CHANNELS];
    uint16_t pulses_us[CHANNELS]; /* 0, for no pulse, until the channel first moves. */
} Board;

/* `memory` may hold anything. Every angle is taken to be 0. */
void board_start(Board *board, Memory *memory);

void board_receive(Board *board, uint8_t byte);

/* Call it every TICK_MS. */
void board_tick(Board *board, bool emergency_stop, Supply supply);
