#include "http/download.h"

bool download_run(struct download *download, struct problem *problem)
{
    enum { CANCEL_WITHIN_MS = 100 };
    download_begin(download);
    while (download_wait(download, CANCEL_WITHIN_MS)) {
    }
    return download_end(download, problem);
}

#ifdef HAVE_LIBCURL
#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <stdlib.h>

#include "base/text.h"
#include "os/library.h"

enum { CONNECT_SECONDS = 30, WHOLE_SECONDS = 600, LOCAL_SECONDS = 10, MAX_REDIRECTS = 10 };

// clang-format off
#define CURL_FUNCTIONS(X) \
    X(easy_init) X(easy_setopt) X(easy_cleanup) X(multi_init) X(multi_add_handle) \
    X(multi_perform) X(multi_poll) X(multi_info_read) X(multi_remove_handle) X(multi_cleanup)
// clang-format on
#define CURL_MEMBER(name) __typeof__(curl_##name) *(name);
#define CURL_ROW(name) {"curl_" #name, (void **)&transfer->name},

/* libcurl and its thirty libraries would double the memory of a hearth that has no URL to fetch,
 * so it is loaded when the first one is. */
struct curl_transfer {
    CURL *handle;
    CURLM *multi;
    bool is_too_large;
    char error[CURL_ERROR_SIZE];
    CURL_FUNCTIONS(CURL_MEMBER)
};

static size_t on_data(char *data, size_t size, size_t count, void *context)
{
    struct download *download = context;
    download->transfer->is_too_large = download->content.size + size * count > download->limit;
    buffer_add(&download->content, data, download->transfer->is_too_large ? 0 : size * count);
    return download->transfer->is_too_large || download->content.failed ? 0 : size * count;
}

static size_t on_field(char *data, size_t size, size_t count, void *context)
{
    struct download *download = context;
    struct text value = {data, size * count};
    download->has_head = true;
    if (text_is(text_take_until(&value, ':'), "x-next-page"))
        text_to_number(text_trim(value), UINT32_MAX, &download->next_page);
    return size * count;
}

static void set_options(struct download *download)
{
    struct curl_transfer *transfer = download->transfer;
    CURL *handle = transfer->handle;
    __typeof__(curl_easy_setopt) *set = transfer->easy_setopt;
    set(handle, CURLOPT_URL, download->url);
    set(handle, CURLOPT_UNIX_SOCKET_PATH, download->unix_socket);
    set(handle, CURLOPT_PROXY, download->is_local ? "" : NULL);
    set(handle, CURLOPT_REDIR_PROTOCOLS_STR,
        text_starts_with(text_of(download->url), "https") ? "https" : "http,https");
    set(handle, CURLOPT_FOLLOWLOCATION, (long)!download->is_local);
    set(handle, CURLOPT_MAXREDIRS, (long)MAX_REDIRECTS);
    set(handle, CURLOPT_FAILONERROR, 1L);
    set(handle, CURLOPT_NOSIGNAL, 1L);
    set(handle, CURLOPT_TCP_KEEPALIVE, 1L);
#if LIBCURL_VERSION_NUM >= 0x075700
    /* The system's resolver may be a hearth that is stopping, so a lookup is not waited for. */
    set(handle, CURLOPT_QUICK_EXIT, 1L);
#endif
    set(handle, CURLOPT_CONNECTTIMEOUT,
        (long)(download->is_local ? LOCAL_SECONDS : CONNECT_SECONDS));
    set(handle, CURLOPT_TIMEOUT,
        (long)(download->is_endless ? 0
               : download->is_local ? LOCAL_SECONDS
                                    : WHOLE_SECONDS));
    set(handle, CURLOPT_MAXFILESIZE_LARGE,
        (curl_off_t)(download->is_endless ? 0 : download->limit));
    set(handle, CURLOPT_ACCEPT_ENCODING, download->is_local ? NULL : "");
    set(handle, CURLOPT_USERAGENT, "hearth/" PACKAGE_VERSION);
    set(handle, CURLOPT_ERRORBUFFER, transfer->error);
    set(handle, CURLOPT_WRITEFUNCTION, on_data);
    set(handle, CURLOPT_WRITEDATA, download);
    set(handle, CURLOPT_HEADERFUNCTION, on_field);
    set(handle, CURLOPT_HEADERDATA, download);
}

void download_begin(struct download *download)
{
    struct curl_transfer *transfer = download->transfer = calloc(1, sizeof *transfer);
    download->has_head = false;
    download->next_page = 0;
    if (!transfer)
        return;
    const struct library_function rows[] = {CURL_FUNCTIONS(CURL_ROW)};
    if (!library_load("libcurl.so.4", rows, COUNT_OF(rows)) ||
        !(transfer->handle = transfer->easy_init()) || !(transfer->multi = transfer->multi_init()))
        return;
    set_options(download);
    transfer->multi_add_handle(transfer->multi, transfer->handle);
}

bool download_wait(struct download *download, int milliseconds)
{
    const struct curl_transfer *transfer = download->transfer;
    int running = 0;
    return transfer && transfer->multi && !*download->cancelled &&
           !transfer->multi_poll(transfer->multi, NULL, 0, milliseconds, NULL) &&
           !transfer->multi_perform(transfer->multi, &running) && running;
}

static bool has_succeeded(const struct download *download, struct problem *problem)
{
    const struct curl_transfer *transfer = download->transfer;
    const CURLMsg *end = transfer->multi_info_read(transfer->multi, &(int){0});
    if (transfer->is_too_large || (end && end->data.result == CURLE_FILESIZE_EXCEEDED))
        return problem_set(problem, "it is larger than the limit of %zu MiB",
                           download->limit >> 20);
    /* libcurl would name the URL's host and port, which are not used. */
    if (end && end->data.result == CURLE_COULDNT_CONNECT && download->unix_socket)
        return problem_set(problem, "nothing listens on the socket");
    return (end && end->data.result == CURLE_OK) ||
           problem_set(problem, "%s", *transfer->error ? transfer->error : "the download failed");
}

bool download_end(struct download *download, struct problem *problem)
{
    struct curl_transfer *transfer = download->transfer;
    bool is_whole =
        transfer && transfer->multi
            ? has_succeeded(download, problem)
            : problem_set(problem, transfer
                                       ? "libcurl cannot be loaded; on Debian, install libcurl4"
                                       : "out of memory");
    if (transfer && transfer->multi) {
        transfer->multi_remove_handle(transfer->multi, transfer->handle);
        transfer->multi_cleanup(transfer->multi);
    }
    if (transfer && transfer->handle)
        transfer->easy_cleanup(transfer->handle);
    free(transfer);
    download->transfer = NULL;
    return is_whole;
}

#else

void download_begin(struct download *download)
{
    download->has_head = false;
}

bool download_wait(struct download *download, int milliseconds)
{
    (void)download, (void)milliseconds;
    return false;
}

bool download_end(struct download *download, struct problem *problem)
{
    (void)download;
    return problem_set(
        problem,
        "this hearth was built without libcurl; install libcurl4-openssl-dev and build it again");
}

#endif
