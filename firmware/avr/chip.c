#include "avr/chip.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "common/link.h"

enum { RING_SIZE = 128 }; /* Divides 256, so the indices may wrap freely. */

typedef struct {
    uint8_t bytes[RING_SIZE];
    uint8_t written;
    uint8_t read;
} Ring;

static volatile Ring incoming;
static volatile Ring outgoing;
static volatile uint8_t clock_ms;

/* After it bites, the watchdog stays on at 16 ms. This runs before the C start-up code does. */
__attribute__((naked, used, section(".init3"))) static void calm_watchdog(void)
{
    MCUSR = 0;
    wdt_disable();
}

static uint8_t used(const volatile Ring *ring)
{
    return (uint8_t)(ring->written - ring->read);
}

static void push(volatile Ring *ring, uint8_t byte)
{
    ring->bytes[ring->written % RING_SIZE] = byte;
    ring->written++;
}

static uint8_t pop(volatile Ring *ring)
{
    const uint8_t byte = ring->bytes[ring->read % RING_SIZE];
    ring->read++;
    return byte;
}

ISR(USART_RX_vect)
{
    const uint8_t byte = UDR0;
    if (used(&incoming) < RING_SIZE) {
        push(&incoming, byte);
    }
}

ISR(USART_UDRE_vect)
{
    if (used(&outgoing)) {
        UDR0 = pop(&outgoing);
    } else {
        UCSR0B &= (uint8_t)~_BV(UDRIE0);
    }
}

ISR(TIMER2_COMPA_vect)
{
    clock_ms++;
}

void chip_start(void)
{
    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = 16; /* 115200 baud, 8N1. */
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

    TCCR2A = _BV(WGM21);
    TCCR2B = _BV(CS22);
    OCR2A = F_CPU / 64 / 1000 - 1;
    TIMSK2 = _BV(OCIE2A);

    wdt_enable(WDTO_60MS);
    sei();
}

bool serial_read(uint8_t *byte)
{
    if (!used(&incoming)) {
        return false;
    }
    *byte = pop(&incoming);
    return true;
}

void serial_write(const uint8_t *bytes, uint8_t length)
{
    if (length <= RING_SIZE - used(&outgoing)) {
        for (uint8_t i = 0; i < length; i++) {
            push(&outgoing, bytes[i]);
        }
        UCSR0B |= _BV(UDRIE0);
    }
}

bool chip_tick_due(void)
{
    static uint8_t ticked_ms;
    if ((uint8_t)(clock_ms - ticked_ms) < TICK_MS) {
        return false;
    }
    ticked_ms = (uint8_t)(ticked_ms + TICK_MS);
    wdt_reset();
    return true;
}

void chip_sleep(void)
{
    SMCR = _BV(SE); /* Idle: the timers and the UART run on. */
    sleep_cpu();
}
