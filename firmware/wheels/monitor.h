/* Notices when a wheel does not do what it is told. */
#pragma once

#include "wheels/wheel.h"

/* Starts as all zeros. */
typedef struct {
    uint32_t last_counts;
    int32_t owed_um; /* Travel asked for since the encoder last moved on. */
    uint16_t silent_ms;
    uint16_t reversed_ms;
    uint16_t slow_ms;
    uint16_t fast_ms;
} Monitor;

/* Call it every tick. Returns FAULT_ bits. */
uint8_t monitor_check(Monitor *monitor, const Wheel *wheel);
