/* Feeds the portable core damaged frames and wild inputs. Usage: fuzz SEED ROUNDS */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wheels/board.h"
#include "wheels/config.h"
#include "wheels/messages.h"

static unsigned long accepted, rejected, powered;

static unsigned below(unsigned limit) { return (unsigned)random() % limit; }

/* Whatever the board sends is one intact frame. */
void serial_write(const uint8_t *bytes, uint8_t length)
{
    FrameReader reader = {0};
    Frame frame;
    for (uint8_t i = 0; i < length; i++) {
        assert(frame_read(&reader, bytes[i], &frame) == (i == length - 1));
    }
}

static Frame invent(uint8_t sequence)
{
    static uint8_t arming;
    Frame frame = {.type = MESSAGE_DRIVE, .sequence = sequence, .length = DRIVE_LENGTH};
    for (unsigned i = 0; i < FRAME_MAX_PAYLOAD; i++) {
        frame.payload[i] = below(4) ? (uint8_t)random() : 0;
    }
    const unsigned kind = below(100);
    if (kind < 2) {
        frame = (Frame){MESSAGE_HELLO, sequence, 1, {below(8) ? PROTOCOL_VERSION : 2}};
    } else if (kind < 30) {
        frame.type = (uint8_t)random();
        frame.length = (uint8_t)below(FRAME_MAX_PAYLOAD + 1);
    } else {
        frame.payload[0] = arming += !below(20);
    }
    return frame;
}

/* Flips, overwrites, drops or inserts. `wire` has room for 300 more bytes. */
static unsigned damage(uint8_t *wire, unsigned length)
{
    const unsigned at = below(length), run = below(8) ? 1 : below(300);
    switch (below(4)) {
    case 0:
        wire[at] ^= (uint8_t)(1 << below(8));
        return length;
    case 1:
        wire[at] = below(2) ? 0xFF : 0;
        return length;
    case 2:
        memmove(wire + at, wire + at + 1, length - at - 1);
        return length - 1;
    default:
        memmove(wire + at + run, wire + at, length - at);
        for (unsigned i = 0; i < run; i++) {
            wire[at + i] = (uint8_t)(1 + below(255));
        }
        return length + run;
    }
}

static void tick(Board *board)
{
    Inputs inputs = {.battery_mv = (uint16_t)random(), .emergency_stop = !below(500)};
    for (int side = 0; side < 2; side++) {
        const int honest = board->wheels[side].setpoint_mmps * COUNTS_PER_M / 100000;
        inputs.counts[side] = (int16_t)(below(100) ? honest : random());
    }
    const Outputs outputs = board_tick(board, &inputs);
    for (int side = 0; side < 2; side++) {
        assert(abs(outputs.duty[side]) <= MAX_DUTY);
        assert(abs(board->wheels[side].setpoint_mmps) <= TOP_SPEED_MMPS);
        assert(outputs.brake_released || outputs.duty[side] == 0);
        assert(board->enabled || board->wheels[side].target_mmps == 0);
    }
    assert(!board->faults || !outputs.brake_released);
    assert(!board->enabled || (board->link.greeted && !board->faults));
    powered += outputs.duty[0] != 0;
}

int main(int count, char **words)
{
    assert(count == 3);
    srandom((unsigned)atoi(words[1]));
    Board board = {0};
    FrameReader reader = {0};
    for (long round = 0; round < atol(words[2]); round++) {
        const Frame sent = invent((uint8_t)round);
        uint8_t wire[FRAME_MAX_WIRE + 3 * 300];
        unsigned length = frame_encode(&sent, wire);
        const unsigned harms = below(2) * (1 + below(3));
        for (unsigned i = 0; i < harms; i++) {
            length = damage(wire, length);
        }
        Frame got = {0};
        bool whole = false;
        for (unsigned i = 0; i < length; i++) {
            whole = frame_read(&reader, wire[i], &got);
            board_receive(&board, wire[i]);
            assert(!board.enabled || (board.link.greeted && !board.faults));
        }
        /* An intact frame gets through, whatever came before it. */
        assert(harms || (whole && memcmp(&got, &sent, 3u + sent.length) == 0));
        *(whole ? &accepted : &rejected) += 1;
        tick(&board);
        if (!below(2000)) {
            board = (Board){0};
        }
    }
    printf("%lu %lu %lu\n", accepted, rejected, powered);
    return 0;
}
