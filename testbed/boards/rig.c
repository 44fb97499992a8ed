/* The firmware image in simavr, wired to two motors with encoders and a brake, or to six servos.
   rig.py drives it. */
#include <math.h>
#include <simavr/avr_adc.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdlib.h>
#include <string.h>

enum { HZ = 16000000, STEP_CYCLES = 1600, QUEUE = 4096, COUNTS_PER_M = 4000, SERVOS = 6 };
enum { DUTY_STEPS = 16 }; /* A whole number of PWM periods. */
enum { DDRB = 0x24, PORTB = 0x25, DDRC = 0x27, PORTC = 0x28, TCCR1A = 0x80 };
static const double BRAKE_MPS2 = 3.0, FRICTION_MPS = 0.03;

/* rig.py sees this part. */
typedef struct {
    double full_speed_mps, lag_s, battery_v;
    double load_mps[2]; /* The speed that a slope or a drag takes from each wheel. */
    double breakaway_duty[2]; /* What a standing wheel needs to turn, in thousandths. */
    double encoder_gains[2];
    int encoder_b_cut, emergency_stop, has_servos, a0_open;
    double speed_mps[2], duty[2];
    int brake_released, d13_driven, stop_pulled_up;
    double pulses_us[SERVOS], periods_us[SERVOS]; /* The latest of each. */
} World;

typedef struct {
    avr_t *avr;
    int high;
    uint64_t since, high_cycles;
} PwmPin;

typedef struct {
    World world;
    avr_t *avr;
    PwmPin pwm[2];
    avr_irq_t *encoder_pins, *stop_pin, *battery_pin, *uart;
    uint64_t rose_at[SERVOS];
    double counts[2];
    long shown[2];
    uint64_t steps, end_cycle, duty_since;
    uint8_t down[QUEUE], up[QUEUE];
    unsigned down_read, down_written, up_length;
} Rig;

static void do_not_wait(avr_t *avr, avr_cycle_count_t cycles) { (void)avr, (void)cycles; }

static void on_uart(avr_irq_t *irq, uint32_t byte, void *self)
{
    Rig *rig = self;
    (void)irq;
    if (rig->up_length < QUEUE) {
        rig->up[rig->up_length++] = (uint8_t)byte;
    }
}

static void on_pwm(avr_irq_t *irq, uint32_t level, void *self)
{
    PwmPin *pin = self;
    (void)irq;
    pin->high_cycles += pin->high ? pin->avr->cycle - pin->since : 0;
    pin->since = pin->avr->cycle;
    pin->high = level & 1;
}

static void on_servo(avr_irq_t *irq, uint32_t level, void *self)
{
    Rig *rig = self;
    const long channel = irq - rig->encoder_pins; /* Both begin at D2. */
    const double since_us = (double)(rig->avr->cycle - rig->rose_at[channel]) * 1e6 / HZ;
    if (level & 1) {
        rig->world.periods_us[channel] = since_us;
        rig->rose_at[channel] = rig->avr->cycle;
    } else if (rig->rose_at[channel]) {
        rig->world.pulses_us[channel] = since_us;
    }
}

static avr_irq_t *pin(Rig *rig, char port, int bit)
{
    return avr_io_getirq(rig->avr, AVR_IOCTL_IOPORT_GETIRQ(port), bit);
}

/* Every output has a pull-down, so a pin that is not driven reads low. */
static void read_pins(Rig *rig)
{
    const uint8_t *io = rig->avr->data;
    const int port_c = io[DDRC] & io[PORTC];
    rig->world.brake_released = port_c >> 3 & 1;
    rig->world.stop_pulled_up = (io[PORTB] & ~io[DDRB]) >> 4 & 1;
    rig->world.d13_driven |= io[DDRB] >> 5 & 1;
    for (int side = 0; side < 2; side++) {
        PwmPin *pwm = &rig->pwm[side];
        on_pwm(NULL, (uint32_t)pwm->high, pwm);
        double duty = (double)pwm->high_cycles / (double)(rig->avr->cycle - rig->duty_since);
        pwm->high_cycles = 0;
        /* simavr leaves a pin as it was when the timer lets go of it; the chip does not. */
        if (!(io[TCCR1A] & 0x80 >> 2 * side)) {
            duty = io[PORTB] >> (1 + side) & 1;
        }
        duty *= io[DDRB] >> (1 + side) & 1;
        rig->world.duty[side] = port_c >> (1 + side) & 1 ? -duty : duty;
    }
    rig->duty_since = rig->avr->cycle;
}

static double towards_zero(double value, double step)
{
    return fabs(value) <= step ? 0 : value - copysign(step, value);
}

static void turn_wheel(Rig *rig, int side)
{
    World *world = &rig->world;
    const double seconds = (double)STEP_CYCLES / HZ;
    const double pull = world->duty[side] * world->full_speed_mps - world->load_mps[side];
    const double drag = FRICTION_MPS / world->lag_s + (world->brake_released ? 0 : BRAKE_MPS2);
    double *speed = &world->speed_mps[side];
    if (*speed != 0 || fabs(world->duty[side]) * 1000 >= world->breakaway_duty[side]) {
        *speed = towards_zero(*speed + (pull - *speed) * seconds / world->lag_s, drag * seconds);
    }

    rig->counts[side] += *speed * seconds * COUNTS_PER_M * world->encoder_gains[side];
    const long counts = lround(rig->counts[side]);
    rig->shown[side] += (counts > rig->shown[side]) - (counts < rig->shown[side]);
    const int phase = rig->shown[side] & 3;
    avr_raise_irq(rig->encoder_pins + 2 * side, phase == 1 || phase == 2);
    avr_raise_irq(rig->encoder_pins + 2 * side + 1, phase >= 2 || world->encoder_b_cut);
}

static void step(Rig *rig)
{
    /* Else simavr polls D2 and D3 at every cycle while they are low. A reset turns that back on. */
    avr_extint_set_strict_lvl_trig(rig->avr, 0, 0);
    avr_extint_set_strict_lvl_trig(rig->avr, 1, 0);
    rig->end_cycle += STEP_CYCLES;
    while (rig->avr->cycle < rig->end_cycle) {
        const int state = avr_run(rig->avr);
        if (state == cpu_Crashed || state == cpu_Done) {
            abort();
        }
    }
    if (++rig->steps % DUTY_STEPS == 0) {
        read_pins(rig);
        /* Twice, because simavr passes on changes only, and a reset forgets the level. */
        avr_raise_irq(rig->stop_pin, !rig->world.emergency_stop);
        avr_raise_irq(rig->stop_pin, (uint32_t)rig->world.emergency_stop);
        const double open_mv = rig->avr->data[PORTC] & 1 ? 5000 : 1500; /* Or else it floats. */
        const double wired_mv = rig->world.battery_v * 1000 / 11;
        avr_raise_irq(rig->battery_pin, (uint32_t)(rig->world.a0_open ? open_mv : wired_mv));
    }
    if (!rig->world.has_servos) {
        turn_wheel(rig, 0);
        turn_wheel(rig, 1);
    }
    if (rig->down_read != rig->down_written) { /* A byte a step is about the line's rate. */
        avr_raise_irq(rig->uart, rig->down[rig->down_read++ % QUEUE]);
    }
}

Rig *rig_open(const char *image)
{
    elf_firmware_t firmware = {0};
    if (elf_read_firmware(image, &firmware)) {
        return NULL;
    }
    Rig *rig = calloc(1, sizeof *rig);
    avr_t *avr = rig->avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->frequency = HZ;
    avr->vcc = avr->avcc = 5000;
    avr->sleep = do_not_wait;
    uint32_t no_flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    rig->uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
    avr_irq_register_notify(rig->uart + UART_IRQ_OUTPUT, on_uart, rig);
    for (int side = 0; side < 2; side++) {
        rig->pwm[side].avr = avr;
        avr_irq_register_notify(pin(rig, 'B', 1 + side), on_pwm, &rig->pwm[side]);
    }
    rig->encoder_pins = pin(rig, 'D', 2);
    for (int channel = 0; channel < SERVOS; channel++) {
        avr_irq_register_notify(rig->encoder_pins + channel, on_servo, rig);
    }
    rig->stop_pin = pin(rig, 'B', 4);
    rig->battery_pin = avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0);
    return rig;
}

void rig_close(Rig *rig)
{
    avr_terminate(rig->avr);
    free(rig);
}

void rig_send(Rig *rig, const uint8_t *bytes, unsigned length)
{
    for (unsigned i = 0; i < length && rig->down_written - rig->down_read < QUEUE; i++) {
        rig->down[rig->down_written++ % QUEUE] = bytes[i];
    }
}

/* Runs for so many tenths of a millisecond. Returns how many bytes the image sent. */
unsigned rig_run(Rig *rig, unsigned steps, uint8_t sent[QUEUE])
{
    rig->up_length = 0;
    while (steps--) {
        step(rig);
    }
    memcpy(sent, rig->up, rig->up_length);
    return rig->up_length;
}

void rig_reset(Rig *rig) { avr_reset(rig->avr); }

/* Sends the processor into an endless loop at the end of its flash. */
void rig_hang(Rig *rig)
{
    avr_t *avr = rig->avr;
    avr->pc = avr->flashend - 3;
    memcpy(avr->flash + avr->pc, "\xFF\xCF", 2);
    avr->state = cpu_Running;
}
