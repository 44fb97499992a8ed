#include "wheels/monitor.h"

#include <stdlib.h>

#include "common/link.h"
#include "wheels/config.h"
#include "wheels/messages.h"

enum {
    LOST_MS = 260,
    LOST_UM = 15000,
    REVERSED_MS = 250,
    REVERSED_MMPS = 20,
    STALL_MS = 1000,
    STALL_FROM_MMPS = 50,
    OVERSPEED_MS = 200,
    OVERSPEED_MMPS = TOP_SPEED_MMPS + TOP_SPEED_MMPS / 4,
};

/* True once `condition` has held for `limit_ms` without a break. */
static bool lasts(uint16_t *held_ms, bool condition, uint16_t limit_ms)
{
    if (!condition) {
        *held_ms = 0;
    } else if (*held_ms < limit_ms) {
        *held_ms = (uint16_t)(*held_ms + TICK_MS);
    }
    return *held_ms >= limit_ms;
}

static bool encoder_lost(Monitor *monitor, const Wheel *wheel)
{
    /* With one of its two wires off, an encoder still rocks by one count. That is no movement. */
    const int32_t moved = (int32_t)(wheel->counts - monitor->last_counts);
    const bool silent = wheel->setpoint_mmps != 0 && moved >= -1 && moved <= 1;
    if (silent) {
        monitor->owed_um += (int32_t)abs(wheel->setpoint_mmps) * TICK_MS;
    } else {
        monitor->owed_um = 0;
        monitor->last_counts = wheel->counts;
    }
    /* Carpet and casters can hold a wheel back, so the time counts once the motor has tried. */
    return lasts(&monitor->silent_ms, silent && wheel->tried, LOST_MS) &&
           monitor->owed_um >= LOST_UM;
}

uint8_t monitor_check(Monitor *monitor, const Wheel *wheel)
{
    const int wanted = abs(wheel->setpoint_mmps);
    const int along = wheel->setpoint_mmps < 0 ? -wheel->speed_mmps : wheel->speed_mmps;
    uint8_t faults = 0;
    if (encoder_lost(monitor, wheel)) {
        faults |= FAULT_ENCODER_LOST;
    }
    if (lasts(&monitor->reversed_ms, wanted > 0 && along < -REVERSED_MMPS, REVERSED_MS)) {
        faults |= FAULT_ENCODER_REVERSED;
    }
    if (lasts(&monitor->slow_ms, wanted >= STALL_FROM_MMPS && along < wanted / 4, STALL_MS)) {
        faults |= FAULT_STALL;
    }
    if (lasts(&monitor->fast_ms, abs(along) > OVERSPEED_MMPS, OVERSPEED_MS)) {
        faults |= FAULT_OVERSPEED;
    }
    return faults;
}
