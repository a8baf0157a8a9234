#include "net/frame.h"

#include "dns/cursor.h"

const uint8_t *frame_peek(struct bufferevent *stream, size_t *size)
{
    struct evbuffer *input = bufferevent_get_input(stream);
    const uint8_t *frame = evbuffer_pullup(input, 2);
    if (!frame)
        return NULL;
    *size = load_u16(frame);
    frame = evbuffer_pullup(input, (ev_ssize_t)*size + 2);
    return frame ? frame + 2 : NULL;
}

void frame_drop(struct bufferevent *stream, size_t size)
{
    evbuffer_drain(bufferevent_get_input(stream), size + 2);
}

bool frame_write(struct bufferevent *stream, const uint8_t *message, size_t size)
{
    struct evbuffer *output = bufferevent_get_output(stream);
    uint8_t length[2];
    store_u16(length, (uint16_t)size);
    /* With the room made first, a length is never written without its message. */
    return evbuffer_expand(output, size + 2) == 0 && evbuffer_add(output, length, 2) == 0 &&
           evbuffer_add(output, message, size) == 0;
}
