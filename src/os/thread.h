/* Starts threads that leave the process's signals to the event loop. The caller owns the thread,
 * and joins it. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *context), void *context);
/* Makes a blocking call of that thread fail with EINTR, if it is in one. */
void thread_interrupt(pthread_t thread);
/* Asks for short turns on the CPU, so that this thread need not wait for the end of a busy one's.
 */
void thread_prefer_latency(void);
/* The number of CPUs that this thread may run on. */
size_t thread_usable_cpus(void);
