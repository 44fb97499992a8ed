/* The chair's figures. docs/guides/builder.md says how to find them. Duty is in thousandths. */
#pragma once

/* Encoder counts (four to a line) for each metre that a wheel rolls. */
#ifndef COUNTS_PER_M
#define COUNTS_PER_M 4000
#endif

/* The speed that full duty would give on level ground. */
#ifndef FULL_DUTY_MMPS
#define FULL_DUTY_MMPS 1800
#endif

/* The duty that friction takes before the loaded chair moves at all. */
#ifndef FRICTION_DUTY
#define FRICTION_DUTY 0
#endif

/* Faster commands are cut to this. A quarter more, measured, is a fault. */
#ifndef TOP_SPEED_MMPS
#define TOP_SPEED_MMPS 600
#endif

/* The most that a motor ever gets. */
#ifndef MAX_DUTY
#define MAX_DUTY 500
#endif

/* 1 for a chair without encoders: no speed control, and no encoder, stall or overspeed fault. */
#ifndef OPEN_LOOP
#define OPEN_LOOP 0
#endif

/* The most that the speed loop adds or takes away, and so the most that a bad encoder can. */
#define MAX_CORRECTION 200

/* Duty for each m/s of speed error, and for each metre that the wheel has fallen behind. */
#define GAIN_P 800
#define GAIN_I 3000

#define ACCELERATION_MMPS2 600
#define DECELERATION_MMPS2 1500

/* How long the brake takes to let go. */
#define BRAKE_RELEASE_MS 60

/* The battery voltage that puts 5 V on A0: 100 kΩ over 10 kΩ. */
#define BATTERY_FULL_SCALE_MV 55000

_Static_assert(COUNTS_PER_M >= 2000 && COUNTS_PER_M <= 20000, "COUNTS_PER_M: 2000 to 20000");
_Static_assert(TOP_SPEED_MMPS >= 100 && TOP_SPEED_MMPS <= 1000, "TOP_SPEED_MMPS: 100 to 1000");
_Static_assert(FULL_DUTY_MMPS >= TOP_SPEED_MMPS, "FULL_DUTY_MMPS: at least TOP_SPEED_MMPS");
_Static_assert(MAX_DUTY > 0 && MAX_DUTY <= 950, "MAX_DUTY: 1 to 950");
_Static_assert(FRICTION_DUTY >= 0 && FRICTION_DUTY <= 200, "FRICTION_DUTY: 0 to 200");
_Static_assert(ACCELERATION_MMPS2 >= 100, "ACCELERATION_MMPS2: at least 100");
_Static_assert(DECELERATION_MMPS2 >= 1000, "DECELERATION_MMPS2: at least 1000");
_Static_assert(BRAKE_RELEASE_MS <= 1000, "BRAKE_RELEASE_MS: at most 1000");
_Static_assert(BATTERY_FULL_SCALE_MV <= 65535, "BATTERY_FULL_SCALE_MV: at most 65535");
