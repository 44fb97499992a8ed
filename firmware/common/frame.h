/* The framing of every board: COBS, a CRC-16 and a sequence number (docs/reference/protocol.md). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    FRAME_MAX_PAYLOAD = 26,
    FRAME_OVERHEAD = 4, /* Type, sequence number and CRC. */
    FRAME_MAX_STUFFED = FRAME_MAX_PAYLOAD + FRAME_OVERHEAD + 1,
    FRAME_MAX_WIRE = FRAME_MAX_STUFFED + 2,
};

typedef struct {
    uint8_t type;
    uint8_t sequence;
    uint8_t length;
    uint8_t payload[FRAME_MAX_PAYLOAD];
} Frame;

/* Starts as all zeros. */
typedef struct {
    uint8_t rejected; /* Stretches between two zeros that were no frame, modulo 256. */
    uint8_t length;   /* One more than fits means too long. */
    uint8_t stuffed[FRAME_MAX_STUFFED];
} FrameReader;

/* Takes one byte. True if it completed an intact frame, which is then in `frame`. */
bool frame_read(FrameReader *reader, uint8_t byte, Frame *frame);

/* Returns how many bytes of `wire` it filled. */
uint8_t frame_encode(const Frame *frame, uint8_t wire[FRAME_MAX_WIRE]);

/* Payloads are little-endian. */
void frame_put8(Frame *frame, uint8_t value);
void frame_put16(Frame *frame, uint16_t value);
void frame_put32(Frame *frame, uint32_t value);
int16_t frame_get16(const Frame *frame, uint8_t offset);
