/* The pins of an Arduino Uno or Nano, and the main loop. Wiring: docs/reference/therapy.md. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/atomic.h>

#include "avr/chip.h"
#include "servo/board.h"

enum {
    FIRST_SERVO = _BV(PD2), /* D2 to D7. */
    SERVOS = 0xFC,
    EMERGENCY_STOP = _BV(PB4), /* D12, closed to ground to run. */
    SUPPLY = _BV(PC0),         /* A0: the servos' supply, through 10 kilohms over 1. */
    SUPPLY_ON_COUNTS = 66,     /* 0.32 V at the pin. */
    SUPPLY_OPEN_COUNTS = 820,  /* 4 V, which only the pull-up can give. */
    SUPPLY_LOST_TICKS = 5,     /* A shorter dip, as when a servo starts, must not drop the limb. */
    COUNTS_PER_US = 2,
    SLOT_COUNTS = 20000L * COUNTS_PER_US / CHANNELS, /* The channels take turns, at 50 Hz. */
    EARLY_COUNTS = 40,
};

static volatile uint16_t pulses_us[CHANNELS];

/* It comes early and waits for its moment, so that the UART's interrupts cannot shake a servo. */
ISR(TIMER1_COMPA_vect)
{
    static uint8_t channel, pins;
    static uint16_t slot = SLOT_COUNTS, edge = SLOT_COUNTS;
    while ((int16_t)(TCNT1 - edge) < 0) {
    }
    PORTD = pins;
    if (pins) {
        edge += pulses_us[channel] * COUNTS_PER_US;
        pins = 0;
    } else {
        channel = (uint8_t)((channel + 1) % CHANNELS);
        slot = edge = slot + SLOT_COUNTS;
        pins = (uint8_t)(pulses_us[channel] ? FIRST_SERVO << channel : 0);
    }
    OCR1A = edge - EARLY_COUNTS;
}

static void set_up_pins(void)
{
    PORTB = EMERGENCY_STOP; /* Pulled up, so that a cut wire stops. */
    PORTD = 0;
    DDRD = SERVOS;
    TCCR1A = 0;
    TCCR1B = _BV(CS11);
    OCR1A = SLOT_COUNTS - EARLY_COUNTS;
    TIMSK1 = _BV(OCIE1A);
    PORTC = SUPPLY; /* Pulled up, so that an open wire can be told from a supply. */
    ADMUX = _BV(REFS0);
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
}

static Supply sense_supply(void)
{
    static uint8_t low_ticks;
    const uint16_t counts = ADC;
    ADCSRA |= _BV(ADSC); /* Ready by the next tick. */
    if (counts >= SUPPLY_ON_COUNTS) {
        low_ticks = 0;
        return counts < SUPPLY_OPEN_COUNTS ? SUPPLY_ON : SUPPLY_UNSENSED;
    }
    if (low_ticks < SUPPLY_LOST_TICKS) {
        low_ticks++;
    }
    return low_ticks < SUPPLY_LOST_TICKS ? SUPPLY_ON : SUPPLY_OFF;
}

int main(void)
{
    __attribute__((section(".noinit"))) static Memory memory;
    static Board board;
    board_start(&board, &memory);
    set_up_pins();
    chip_start();
    for (;;) {
        uint8_t byte;
        if (chip_tick_due()) {
            board_tick(&board, PINB & EMERGENCY_STOP, sense_supply());
            for (uint8_t i = 0; i < CHANNELS; i++) {
                ATOMIC_BLOCK(ATOMIC_FORCEON) { pulses_us[i] = board.pulses_us[i]; }
            }
        } else if (serial_read(&byte)) {
            board_receive(&board, byte);
        } else {
            chip_sleep();
        }
    }
}
