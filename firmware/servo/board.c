#include "servo/board.h"

#include "servo/config.h"

enum { AWAY_CDEG = 100, AWAY_MARK = 0x5EB0, DROPPED_TICKS = 20 };

typedef struct {
    int8_t lowest_deg, highest_deg;
    uint8_t speed_degps;
    int16_t zero_us, ten_deg_us;
} Joint;

#define AS_ROW(...) {__VA_ARGS__},
static const Joint joints[] = {JOINTS(AS_ROW)};

_Static_assert(sizeof joints / sizeof *joints == CHANNELS, "JOINTS: one line for each channel");
_Static_assert(TICK_MS == 10, "A degree a second must be a hundredth of a degree a tick");

static int16_t between(int16_t value, int16_t lowest, int16_t highest)
{
    return value < lowest ? lowest : value > highest ? highest : value;
}

static int16_t within_range(int16_t cdeg, const Joint *joint)
{
    return between(cdeg, (int16_t)(100 * joint->lowest_deg), (int16_t)(100 * joint->highest_deg));
}

void board_start(Board *board, Memory *memory)
{
    board->memory = memory;
    board->dropped_ticks = memory->away == AWAY_MARK ? DROPPED_TICKS : 0;
}

static void send_info(Board *board)
{
    Frame frame = {.type = MESSAGE_INFO};
    frame_put8(&frame, PROTOCOL_VERSION);
    frame_put8(&frame, BOARD_KIND_SERVOS);
    for (uint8_t i = 0; i < CHANNELS; i++) {
        frame_put8(&frame, (uint8_t)joints[i].lowest_deg);
        frame_put8(&frame, (uint8_t)joints[i].highest_deg);
        frame_put8(&frame, joints[i].speed_degps);
    }
    link_send(&board->link, &frame);
}

static void send_status(Board *board)
{
    Frame frame = {.type = MESSAGE_STATUS};
    link_begin_status(&board->link, &frame, board->enabled, board->faults, board->arming);
    for (uint8_t i = 0; i < CHANNELS; i++) {
        frame_put16(&frame, (uint16_t)board->angles_cdeg[i]);
    }
    link_send(&board->link, &frame);
}

static void move(Board *board, const Frame *frame)
{
    const uint8_t arming = frame->payload[0];
    if (arming == 0) {
        board->enabled = false;
        return;
    }
    /* Each number enables once. One that arrives during a fault is spent. */
    if (arming != board->arming && !board->faults) {
        board->enabled = true;
    }
    board->arming = arming;
    board->speed_degps = frame->payload[1];
    for (uint8_t i = 0; i < CHANNELS; i++) {
        board->targets_cdeg[i] = within_range(frame_get16(frame, (uint8_t)(2 + 2 * i)), &joints[i]);
    }
}

void board_receive(Board *board, uint8_t byte)
{
    Frame frame;
    if (!frame_read(&board->link.reader, byte, &frame)) {
        return;
    }
    if (link_greet(&board->link, &frame)) {
        board->enabled = false;
        board->arming = 0;
        send_info(board);
    } else if (frame.type == MESSAGE_STOP) {
        board->enabled = false; /* Whatever its number: a stop is never too old. */
        link_accept(&board->link, &frame);
    } else if (frame.type == MESSAGE_MOVE && frame.length == MOVE_LENGTH &&
               link_accept(&board->link, &frame)) {
        move(board, &frame);
    }
}

static void approach(Board *board, uint8_t channel)
{
    const Joint *joint = &joints[channel];
    int16_t *angle = &board->angles_cdeg[channel];
    const int16_t most = between(board->speed_degps, 0, joint->speed_degps);
    const int16_t way = (int16_t)(board->targets_cdeg[channel] - *angle);
    const int16_t step = between(way, (int16_t)-most, most);
    if (step) {
        *angle = (int16_t)(*angle + step);
        const int32_t added_us = (int32_t)*angle * joint->ten_deg_us / 1000;
        board->pulses_us[channel] = (uint16_t)(joint->zero_us + added_us);
    }
}

/* The limb moves a servo that has no power. With its old pulse, the servo would throw the limb back
   when the power returns. */
static void forget_angles(Board *board)
{
    for (uint8_t i = 0; i < CHANNELS; i++) {
        board->angles_cdeg[i] = 0;
        board->pulses_us[i] = 0;
    }
}

static void remember_if_away(Board *board)
{
    bool away = board->dropped_ticks;
    for (uint8_t i = 0; i < CHANNELS; i++) {
        away |= board->angles_cdeg[i] > AWAY_CDEG || board->angles_cdeg[i] < -AWAY_CDEG;
    }
    board->memory->away = away ? AWAY_MARK : 0;
}

void board_tick(Board *board, bool emergency_stop, Supply supply)
{
    board->faults = emergency_stop ? FAULT_EMERGENCY_STOP : 0;
    if (supply == SUPPLY_UNSENSED) {
        board->faults |= FAULT_SUPPLY_UNSENSED;
    }
    if (supply == SUPPLY_OFF || board->dropped_ticks) {
        board->faults |= FAULT_SUPPLY_LOST;
        forget_angles(board);
    }
    link_tick(&board->link);
    if (board->dropped_ticks && board->link.greeted) {
        board->dropped_ticks--;
    }
    if (board->faults || !board->link.greeted) {
        board->enabled = false; /* The pulses go on as they are: letting go would drop the limb. */
    }
    for (uint8_t i = 0; board->enabled && i < CHANNELS; i++) {
        approach(board, i);
    }
    remember_if_away(board);

    board->status_due = !board->status_due;
    if (board->status_due) {
        send_status(board);
    }
}
