/* The pins of an Arduino Uno or Nano, and the main loop. docs/guides/builder.md has the wiring. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdlib.h>
#include <util/atomic.h>

#include "avr/chip.h"
#include "wheels/board.h"
#include "wheels/config.h"

enum {
    ENCODERS = _BV(PD2) | _BV(PD3) | _BV(PD4) | _BV(PD5), /* D2 to D5: left A, B; right A, B. */
    LEFT_PWM = _BV(PB1),                                  /* D9 */
    RIGHT_PWM = _BV(PB2),                                 /* D10 */
    EMERGENCY_STOP = _BV(PB4),                            /* D12, closed to ground to run. */
    LEFT_BACKWARD = _BV(PC1),                             /* A1 */
    RIGHT_BACKWARD = _BV(PC2),                            /* A2 */
    BRAKE_RELEASE = _BV(PC3),                             /* A3 */
    TEN_BIT_PWM = _BV(WGM11) | _BV(WGM10),
    PWM_PERIOD = 1024,
};

static volatile int16_t counts[2];
static uint8_t encoder_levels;

ISR(PCINT2_vect)
{
    /* By B and A as they were, then as they are. Going forward, A leads B. */
    static const int8_t steps[16] = {0, 1, -1, 0, -1, 0, 0, 1, 1, 0, 0, -1, 0, -1, 1, 0};
    const uint8_t was = encoder_levels;
    const uint8_t now = encoder_levels = PIND;
    counts[0] += steps[(was & 0x0C) | (now >> 2 & 3)];
    counts[1] += steps[(was >> 2 & 0x0C) | (now >> 4 & 3)];
}

static void set_up_pins(void)
{
    PORTB = EMERGENCY_STOP; /* Pulled up, so that a cut wire stops. */
    DDRB = LEFT_PWM | RIGHT_PWM;
    PORTC = 0;
    DDRC = LEFT_BACKWARD | RIGHT_BACKWARD | BRAKE_RELEASE;

    PORTD = ENCODERS;
    encoder_levels = PIND;
    PCMSK2 = ENCODERS;
    PCICR = _BV(PCIE2);

    TCCR1A = TEN_BIT_PWM; /* Fast PWM at 15.6 kHz, with neither pin connected yet. */
    TCCR1B = _BV(WGM12) | _BV(CS10);

    ADMUX = _BV(REFS0); /* A0 against the supply. */
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
}

static Inputs read_inputs(void)
{
    Inputs inputs;
    ATOMIC_BLOCK(ATOMIC_FORCEON)
    {
        inputs.counts[0] = counts[0];
        inputs.counts[1] = counts[1];
        counts[0] = counts[1] = 0;
    }
    inputs.emergency_stop = PINB & EMERGENCY_STOP;
    inputs.battery_mv = (uint16_t)((uint32_t)ADC * BATTERY_FULL_SCALE_MV / 1024);
    ADCSRA |= _BV(ADSC); /* Ready by the next tick. */
    return inputs;
}

static uint16_t compare_value(int16_t duty)
{
    return (uint16_t)((uint32_t)abs(duty) * PWM_PERIOD / 1000);
}

static void write_outputs(Outputs outputs)
{
    const int16_t left = outputs.duty[0];
    const int16_t right = outputs.duty[1];
    PORTC = (uint8_t)((left < 0 ? LEFT_BACKWARD : 0) | (right < 0 ? RIGHT_BACKWARD : 0) |
                      (outputs.brake_released ? BRAKE_RELEASE : 0));
    OCR1A = compare_value(left);
    OCR1B = compare_value(right);
    /* A compare value of zero still gives a spike, so an idle pin is taken off the timer. */
    TCCR1A = (uint8_t)(TEN_BIT_PWM | (left ? _BV(COM1A1) : 0) | (right ? _BV(COM1B1) : 0));
}

int main(void)
{
    static Board board;
    set_up_pins();
    chip_start();
    for (;;) {
        uint8_t byte;
        if (chip_tick_due()) {
            const Inputs inputs = read_inputs();
            write_outputs(board_tick(&board, &inputs));
        } else if (serial_read(&byte)) {
            board_receive(&board, byte);
        } else {
            chip_sleep();
        }
    }
}
