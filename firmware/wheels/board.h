/* The controller's logic. It touches no hardware, and builds for any C11 target. */
#pragma once

#include "common/link.h"
#include "wheels/monitor.h"
#include "wheels/wheel.h"

typedef struct {
    int16_t counts[2]; /* Since the last tick. Left, then right; forward is positive. */
    uint16_t battery_mv;
    bool emergency_stop;
} Inputs;

typedef struct {
    int16_t duty[2]; /* Thousandths. */
    bool brake_released;
} Outputs;

/* Starts as all zeros: not greeted, not enabled, outputs off. */
typedef struct {
    Link link;
    Wheel wheels[2];
    Monitor monitors[2];
    bool enabled; /* The one flag that lets the host move the wheels. */
    uint8_t arming;
    uint8_t faults;
    uint16_t released_ms;
    bool status_due;
} Board;

void board_receive(Board *board, uint8_t byte);

/* Call it every TICK_MS. */
Outputs board_tick(Board *board, const Inputs *inputs);
