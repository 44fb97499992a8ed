/* The orthosis's figures. docs/reference/therapy.md says how to find them. */
#pragma once

/* One line for each channel, D2 to D7, in the order of config/orthosis.yaml: the lowest and the
   highest angle in degrees, the top speed in degrees a second, the pulse at 0 degrees in
   microseconds, and what ten degrees add to it. The right side is the mirror of the left. */
#define JOINTS(JOINT)                                  \
    JOINT(0, 70, 90, 1150, 100)    /* left_hand */     \
    JOINT(0, 70, 90, 1850, -100)   /* right_hand */    \
    JOINT(-25, 20, 30, 1500, 100)  /* left_ankle */    \
    JOINT(-25, 20, 30, 1500, -100) /* right_ankle */   \
    JOINT(-20, 70, 30, 1250, 100)  /* left_knee */     \
    JOINT(-20, 70, 30, 1750, -100) /* right_knee */

#define PULSE_FITS(deg, zero_us, ten_deg_us) \
    ((zero_us) + (deg) * (long)(ten_deg_us) / 10 >= 500 && \
     (zero_us) + (deg) * (long)(ten_deg_us) / 10 <= 2500)

#define CHECK_JOINT(lowest, highest, speed, zero_us, ten_deg_us)                                   \
    _Static_assert(lowest >= -127 && lowest <= 0 && highest >= 0 && highest <= 127,                \
                   "JOINTS: a range holds 0, and lies within 127 degrees of it");                  \
    _Static_assert(speed >= 1 && speed <= 250, "JOINTS: a speed is 1 to 250");                     \
    _Static_assert(PULSE_FITS(lowest, zero_us, ten_deg_us) &&                                      \
                       PULSE_FITS(highest, zero_us, ten_deg_us),                                   \
                   "JOINTS: every pulse lasts 500 to 2500 microseconds");
JOINTS(CHECK_JOINT)
