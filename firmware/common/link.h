/* What every board does with its host: the handshake, sequence numbers and the timeout. */
#pragma once

#include "common/frame.h"

enum { PROTOCOL_VERSION = 1, TICK_MS = 10, LINK_TIMEOUT_MS = 200 };
enum { MESSAGE_HELLO = 0x01, MESSAGE_STOP = 0x02, MESSAGE_INFO = 0x81 };
enum { STATE_GREETED = 0x01, STATE_ENABLED = 0x02, STATE_TIMED_OUT = 0x04 };

/* Starts as all zeros. */
typedef struct {
    FrameReader reader;
    bool greeted; /* A host of our version is alive. Nothing may move without it. */
    bool timed_out;
    uint8_t quiet_ms;
    uint8_t received; /* Sequence numbers. */
    uint8_t sent;
} Link;

/* True if the frame is a HELLO. The board must then stop, and answer with its INFO. */
bool link_greet(Link *link, const Frame *frame);

/* True if the frame is a new one from a greeted host. Only that holds off the timeout. */
bool link_accept(Link *link, const Frame *frame);

/* Call it every TICK_MS. */
void link_tick(Link *link);

/* Puts in the four bytes with which every board's STATUS begins. */
void link_begin_status(const Link *link, Frame *frame, bool enabled, uint8_t faults, uint8_t arming);

/* Numbers the frame and sends it. */
void link_send(Link *link, Frame *frame);

/* The hardware layer provides this. It never waits: it sends all of the bytes or none. */
void serial_write(const uint8_t *bytes, uint8_t length);
