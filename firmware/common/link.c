#include "common/link.h"

bool link_greet(Link *link, const Frame *frame)
{
    if (frame->type != MESSAGE_HELLO || frame->length != 1) {
        return false;
    }
    link->greeted = frame->payload[0] == PROTOCOL_VERSION;
    link->timed_out = false;
    link->quiet_ms = 0;
    link->received = frame->sequence;
    return true;
}

bool link_accept(Link *link, const Frame *frame)
{
    const uint8_t ahead = (uint8_t)(frame->sequence - link->received);
    if (!link->greeted || ahead == 0 || ahead >= 128) {
        return false;
    }
    link->received = frame->sequence;
    link->quiet_ms = 0;
    return true;
}

void link_tick(Link *link)
{
    if (link->greeted) {
        link->quiet_ms = (uint8_t)(link->quiet_ms + TICK_MS);
        link->timed_out = link->quiet_ms >= LINK_TIMEOUT_MS;
        link->greeted = !link->timed_out;
    }
}

void link_begin_status(const Link *link, Frame *frame, bool enabled, uint8_t faults, uint8_t arming)
{
    frame_put8(frame, (uint8_t)((link->greeted ? STATE_GREETED : 0) | (enabled ? STATE_ENABLED : 0) |
                                (link->timed_out ? STATE_TIMED_OUT : 0)));
    frame_put8(frame, faults);
    frame_put8(frame, arming);
    frame_put8(frame, link->reader.rejected);
}

void link_send(Link *link, Frame *frame)
{
    uint8_t wire[FRAME_MAX_WIRE];
    frame->sequence = ++link->sent;
    serial_write(wire, frame_encode(frame, wire));
}
