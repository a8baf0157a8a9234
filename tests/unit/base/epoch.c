#include "base/epoch.h"

#include "../support/unit.h"

static void count_release(void *count)
{
    ++*(int *)count;
}

TEST(an_object_outlives_the_readers_that_could_see_it)
{
    struct epoch epoch;
    struct epoch_reader early;
    struct epoch_reader late;
    int released = 0;
    epoch_init(&epoch);
    epoch_add_reader(&epoch, &early);
    epoch_add_reader(&epoch, &late);
    epoch_enter(&epoch, &early);
    epoch_retire(&epoch, &released, count_release);
    epoch_enter(&epoch, &late);
    ck_assert(epoch_collect(&epoch) && released == 0);
    epoch_leave(&early);
    ck_assert(!epoch_collect(&epoch) && released == 1);
    epoch_free(&epoch);
}
