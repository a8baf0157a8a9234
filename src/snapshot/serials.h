/* Generated serials. One rises when its zone's content changes, and never falls. The file `serials`
 * under `state` carries them across restarts; docs/state.md has its format. The composer owns the
 * table, on the writer thread. For use inside snapshot/. */
#pragma once

#include "base/arena.h"
#include "zone/zone.h"

/* A zeroed table is ready. */
struct serials {
    struct buffer entries;
    struct index index;
    struct arena arena;
    bool unsaved;
    int error;    /* the errno value of the write that failed */
    bool foreign; /* the file is of a later format, and is left alone */
    bool warned;
};

/* Takes in what the file knows beyond the table. */
void serials_read(struct serials *serials, const char *state);
bool serials_has(const struct serials *serials, const uint8_t *origin);
/* Notes that the zone has been served with that serial. */
void serials_raise(struct serials *serials, const uint8_t *origin, uint32_t serial);

struct serial_choice {
    uint32_t serial;
    enum serial_use use;
    uint32_t highest; /* the highest serial that the zone has had, this one included */
};

/* Chooses the zone's serial, and remembers it. A serial written in the file is used as it is,
 * unless `has_more` says that updates or hosts add records: then it is only a lower bound. */
struct serial_choice serials_choose(struct serials *serials, const struct zone *zone,
                                    bool has_more);
/* 0 if none is known. */
uint32_t serials_last(const struct serials *serials, const uint8_t *origin);
/* For a zone that has gained the signature of its SOA since its serial was chosen. */
void serials_note_digest(struct serials *serials, const struct zone *zone);
/* A failure is a warning: serials then follow the clock, which seldom goes back. */
void serials_write(struct serials *serials, const char *state);
void serials_free(struct serials *serials);
