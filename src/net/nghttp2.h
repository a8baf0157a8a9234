/* libnghttp2, which is loaded when HTTP/2 is first needed, so that other servers do not pay for it.
 * Only the event loop uses it. */
#pragma once

#include <stdbool.h>

#include "base/text.h"

#define NGHTTP2_ABSENT_ADVICE                                                                      \
    "HTTP/2 needs libnghttp2; on Debian, install libnghttp2-14, and libnghttp2-dev to build "      \
    "hearth"

/* False if hearth was built without it, or it is not installed. */
bool nghttp2_load(void);

#ifdef HAVE_LIBNGHTTP2
#include <nghttp2/nghttp2.h>

// clang-format off
#define NGHTTP2_FUNCTIONS(X) \
    X(session_callbacks_new) \
    X(session_callbacks_del) \
    X(session_callbacks_set_on_begin_headers_callback) \
    X(session_callbacks_set_on_header_callback) \
    X(session_callbacks_set_on_data_chunk_recv_callback) \
    X(session_callbacks_set_on_frame_recv_callback) \
    X(session_callbacks_set_on_stream_close_callback) \
    X(option_new) \
    X(option_del) \
    X(option_set_no_closed_streams) \
    X(session_server_new3) \
    X(session_client_new) \
    X(session_del) \
    X(session_mem_recv) \
    X(session_mem_send) \
    X(session_want_read) \
    X(session_want_write) \
    X(session_get_stream_user_data) \
    X(session_set_stream_user_data) \
    X(session_terminate_session) \
    X(submit_settings) \
    X(submit_request) \
    X(submit_response) \
    X(submit_rst_stream)
// clang-format on

#define NGHTTP2_MEMBER(name) __typeof__(nghttp2_##name) *(name);
extern struct nghttp2_functions {
    NGHTTP2_FUNCTIONS(NGHTTP2_MEMBER)
} nghttp2;

static inline nghttp2_nv nghttp2_field(const char *name, const char *value)
{
    return (nghttp2_nv){(uint8_t *)name, (uint8_t *)value, strlen(name), strlen(value),
                        NGHTTP2_NV_FLAG_NONE};
}
#endif
