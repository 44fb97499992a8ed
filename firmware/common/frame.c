#include "common/frame.h"

#include <string.h>

/* CRC-16/CCITT-FALSE. */
static uint16_t crc16(const uint8_t *bytes, uint8_t length)
{
    uint16_t crc = 0xFFFF;
    for (uint8_t i = 0; i < length; i++) {
        crc ^= (uint16_t)((uint16_t)bytes[i] << 8);
        for (uint8_t bit = 0; bit < 8; bit++) {
            crc = (uint16_t)((crc & 0x8000) ? (crc << 1) ^ 0x1021 : crc << 1);
        }
    }
    return crc;
}

/* The CRC goes low byte first. The other way round, a frame with a zero added would still pass. */
static bool crc_matches(const uint8_t *body, uint8_t length)
{
    const uint16_t crc = crc16(body, (uint8_t)(length - 2));
    return body[length - 2] == (uint8_t)crc && body[length - 1] == (uint8_t)(crc >> 8);
}

/* Undoes COBS in place: each link in the chain of offsets was a zero. The body starts at 1. */
static bool unstuff(uint8_t *stuffed, uint8_t length)
{
    uint16_t link = 0;
    while (link < length) {
        const uint8_t offset = stuffed[link];
        stuffed[link] = 0;
        link = (uint16_t)(link + offset);
    }
    return link == length;
}

bool frame_read(FrameReader *reader, uint8_t byte, Frame *frame)
{
    const uint8_t length = reader->length;
    if (byte != 0) {
        if (length < FRAME_MAX_STUFFED) {
            reader->stuffed[length] = byte;
        }
        if (length <= FRAME_MAX_STUFFED) {
            reader->length++;
        }
        return false;
    }
    reader->length = 0;
    if (length == 0) {
        return false;
    }
    const uint8_t *body = reader->stuffed + 1;
    const bool fits = length > FRAME_OVERHEAD && length <= FRAME_MAX_STUFFED;
    if (!fits || !unstuff(reader->stuffed, length) || !crc_matches(body, (uint8_t)(length - 1))) {
        reader->rejected++;
        return false;
    }
    frame->type = body[0];
    frame->sequence = body[1];
    frame->length = (uint8_t)(length - 1 - FRAME_OVERHEAD);
    memcpy(frame->payload, body + 2, frame->length);
    return true;
}

uint8_t frame_encode(const Frame *frame, uint8_t wire[FRAME_MAX_WIRE])
{
    uint8_t *body = wire + 2;
    const uint8_t checked = (uint8_t)(frame->length + 2);
    body[0] = frame->type;
    body[1] = frame->sequence;
    memcpy(body + 2, frame->payload, frame->length);
    const uint16_t crc = crc16(body, checked);
    body[checked] = (uint8_t)crc;
    body[checked + 1] = (uint8_t)(crc >> 8);

    /* COBS in place, from the back: each zero becomes the offset to the next. */
    const uint8_t end = (uint8_t)(2 + frame->length + FRAME_OVERHEAD);
    wire[0] = wire[1] = wire[end] = 0;
    uint8_t next = end;
    for (uint8_t i = (uint8_t)(end - 1); i > 0; i--) {
        if (wire[i] == 0) {
            wire[i] = (uint8_t)(next - i);
            next = i;
        }
    }
    return (uint8_t)(end + 1);
}

void frame_put8(Frame *frame, uint8_t value)
{
    if (frame->length < FRAME_MAX_PAYLOAD) {
        frame->payload[frame->length++] = value;
    }
}

void frame_put16(Frame *frame, uint16_t value)
{
    frame_put8(frame, (uint8_t)value);
    frame_put8(frame, (uint8_t)(value >> 8));
}

void frame_put32(Frame *frame, uint32_t value)
{
    frame_put16(frame, (uint16_t)value);
    frame_put16(frame, (uint16_t)(value >> 16));
}

int16_t frame_get16(const Frame *frame, uint8_t offset)
{
    return (int16_t)(frame->payload[offset] | (uint16_t)frame->payload[offset + 1] << 8);
}
