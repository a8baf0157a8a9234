/* Preloaded into hearth, this fails allocations, moves the date, holds up the disk or the start and
 * takes IPv6 away when a test says so, through the file that HEARTH_FAULTS names. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static struct {
    _Atomic int64_t allocations;
    _Atomic int64_t fail_from, fail_until; /* by their number */
    _Atomic int64_t date_offset;
    int64_t spared; /* at the start of each thread */
    _Atomic int64_t disk_is_stuck, stuck_calls;
    int64_t no_ipv6;
    int64_t threads_run_ahead; /* of the one that starts them */
} * faults;

__attribute__((constructor)) static void open_faults(void)
{
    const char *path = getenv("HEARTH_FAULTS");
    int fd = path ? open(path, O_RDWR) : -1;
    if (fd < 0)
        abort();
    faults = mmap(NULL, sizeof *faults, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
}

static bool fails(void)
{
    static _Thread_local int64_t in_this_thread;
    if (faults && in_this_thread++ < faults->spared)
        return false;
    int64_t number = faults ? faults->allocations++ : 0;
    if (!faults || number < faults->fail_from || number >= faults->fail_until)
        return false;
    errno = ENOMEM;
    return true;
}

/* Returns the call of the function that this one stands in for. */
#define PASS_ON(name, ...)                                                                         \
    static _Atomic(__typeof__(name) *) next;                                                       \
    if (!next)                                                                                     \
        next = (__typeof__(name) *)dlsym(RTLD_NEXT, #name);                                        \
    return next(__VA_ARGS__)

void *malloc(size_t size)
{
    if (fails())
        return NULL;
    PASS_ON(malloc, size);
}

void *calloc(size_t nmemb, size_t size)
{
    if (fails())
        return NULL;
    PASS_ON(calloc, nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    if (fails())
        return NULL;
    PASS_ON(realloc, ptr, size);
}

time_t time(time_t *timer)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    now.tv_sec += faults ? faults->date_offset : 0;
    return timer ? *timer = now.tv_sec : now.tv_sec;
}

static void wait_for_disk(void)
{
    faults->stuck_calls += faults->disk_is_stuck;
    while (faults->disk_is_stuck)
        usleep(1000);
}

int fsync(int fd)
{
    wait_for_disk();
    PASS_ON(fsync, fd);
}

int fdatasync(int fildes)
{
    wait_for_disk();
    PASS_ON(fdatasync, fildes);
}

int socket(int domain, int type, int protocol)
{
    if (domain == AF_INET6 && faults->no_ipv6) {
        errno = EAFNOSUPPORT;
        return -1;
    }
    PASS_ON(socket, domain, type, protocol);
}

static int create_thread(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                         void *context)
{
    PASS_ON(pthread_create, thread, attributes, run, context);
}

int pthread_create(pthread_t *newthread, const pthread_attr_t *attr, void *(*start_routine)(void *),
                   void *arg)
{
    int error = create_thread(newthread, attr, start_routine, arg);
    if (faults->threads_run_ahead)
        usleep(300 * 1000);
    return error;
}
