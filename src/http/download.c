#include "http/download.h"

#ifdef HAVE_LIBCURL
#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <dlfcn.h>

#include "base/text.h"

enum { CONNECT_SECONDS = 30, WHOLE_SECONDS = 600, MAX_REDIRECTS = 10 };

/* libcurl and its thirty libraries would double the memory of a hearth that has no URL to fetch,
 * so it is loaded when the first one is. */
struct curl {
    CURL *(*init)(void);
    CURLcode (*set)(CURL *handle, CURLoption option, ...);
    CURLcode (*perform)(CURL *handle);
    void (*cleanup)(CURL *handle);
};

static bool load_curl(struct curl *curl)
{
    void *library = dlopen("libcurl.so.4", RTLD_NOW | RTLD_NODELETE);
    if (!library)
        return false;
    *(void **)&curl->init = dlsym(library, "curl_easy_init");
    *(void **)&curl->set = dlsym(library, "curl_easy_setopt");
    *(void **)&curl->perform = dlsym(library, "curl_easy_perform");
    *(void **)&curl->cleanup = dlsym(library, "curl_easy_cleanup");
    dlclose(library);
    return curl->init && curl->set && curl->perform && curl->cleanup;
}

struct fetch {
    struct buffer *content;
    size_t limit;
    const atomic_bool *cancelled;
    bool too_large;
};

static size_t on_data(char *data, size_t size, size_t count, void *context)
{
    struct fetch *fetch = context;
    fetch->too_large = fetch->content->size + size * count > fetch->limit;
    buffer_add(fetch->content, data, fetch->too_large ? 0 : size * count);
    return fetch->too_large || fetch->content->failed ? 0 : size * count;
}

static int on_progress(void *context, curl_off_t expected, curl_off_t got, curl_off_t to_send,
                       curl_off_t sent)
{
    (void)got, (void)to_send, (void)sent;
    struct fetch *fetch = context;
    fetch->too_large |= expected > (curl_off_t)fetch->limit;
    return *fetch->cancelled || fetch->too_large;
}

bool download(const char *url, size_t limit, const atomic_bool *cancelled, struct buffer *content,
              struct problem *problem)
{
    struct curl curl;
    CURL *handle = load_curl(&curl) ? curl.init() : NULL;
    if (!handle)
        return problem_set(problem, "libcurl cannot be loaded; on Debian, install libcurl4");
    struct fetch fetch = {content, limit, cancelled, false};
    char error[CURL_ERROR_SIZE] = "";
    curl.set(handle, CURLOPT_URL, url);
    curl.set(handle, CURLOPT_REDIR_PROTOCOLS_STR,
             text_starts_with(text_of(url), "https") ? "https" : "http,https");
    curl.set(handle, CURLOPT_FOLLOWLOCATION, 1L);
    curl.set(handle, CURLOPT_MAXREDIRS, (long)MAX_REDIRECTS);
    curl.set(handle, CURLOPT_FAILONERROR, 1L);
    curl.set(handle, CURLOPT_NOSIGNAL, 1L);
    curl.set(handle, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl.set(handle, CURLOPT_TIMEOUT, (long)WHOLE_SECONDS);
    curl.set(handle, CURLOPT_ACCEPT_ENCODING, "");
    curl.set(handle, CURLOPT_USERAGENT, "hearth/" PACKAGE_VERSION);
    curl.set(handle, CURLOPT_ERRORBUFFER, error);
    curl.set(handle, CURLOPT_WRITEFUNCTION, on_data);
    curl.set(handle, CURLOPT_WRITEDATA, &fetch);
    curl.set(handle, CURLOPT_XFERINFOFUNCTION, on_progress);
    curl.set(handle, CURLOPT_XFERINFODATA, &fetch);
    curl.set(handle, CURLOPT_NOPROGRESS, 0L);
    CURLcode result = curl.perform(handle);
    curl.cleanup(handle);
    if (fetch.too_large)
        return problem_set(problem, "it is larger than the limit of %zu MiB", limit >> 20);
    return result == CURLE_OK || problem_set(problem, "%s", *error ? error : "the download failed");
}

#else

bool download(const char *url, size_t limit, const atomic_bool *cancelled, struct buffer *content,
              struct problem *problem)
{
    (void)url, (void)limit, (void)cancelled, (void)content;
    return problem_set(
        problem,
        "this hearth was built without libcurl; install libcurl4-openssl-dev and build it again");
}

#endif
