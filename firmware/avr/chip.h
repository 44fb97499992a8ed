/* The parts of the ATmega328P that every board uses: the UART, timer 2 and the watchdog. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Starts them and enables interrupts. Set up the pins first. */
void chip_start(void);

/* True, with the byte, if one has arrived. */
bool serial_read(uint8_t *byte);

/* True once every TICK_MS. This feeds the watchdog, so call it from the main loop alone. */
bool chip_tick_due(void);

/* Waits for the next interrupt: a millisecond at most. */
void chip_sleep(void);
