/* The query files of workloads.py: for each query a 16-bit length, the rcode and the number of
 * answers to expect, and the message. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_QUERIES = 1 << 21, MAX_QUERY_BYTES = 128 };

struct sample {
    size_t size;
    uint8_t rcode, answers;
    uint8_t wire[MAX_QUERY_BYTES];
};

static struct sample samples[MAX_QUERIES];
static size_t sample_count;

static inline double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static inline void read_samples(const char *path)
{
    FILE *file = fopen(path, "rb");
    for (uint8_t head[4]; file && sample_count < MAX_QUERIES && fread(head, 4, 1, file) == 1;) {
        struct sample *sample = &samples[sample_count++];
        *sample = (struct sample){(size_t)(head[0] << 8 | head[1]), head[2], head[3], {0}};
        if (sample->size > MAX_QUERY_BYTES || fread(sample->wire, sample->size, 1, file) != 1)
            exit(2);
    }
    if (!sample_count)
        exit(2);
    fclose(file);
}

static inline bool is_right(const struct sample *sample, const uint8_t *reply)
{
    size_t question = strlen((const char *)sample->wire + 12) + 5;
    return (reply[3] & 15) == sample->rcode && reply[7] == sample->answers &&
           !memcmp(reply + 12, sample->wire + 12, question);
}
