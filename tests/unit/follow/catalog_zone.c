#include "follow/catalog_zone.h"

#include "../support/unit.h"

#define VERSION_2 "version TXT \"2\"\n"

static const struct exchange_row catalogs[] = {
    {VERSION_2, "members:"},
    {VERSION_2 "a.zones PTR One.\nb.zones PTR two.\ngroup.b.zones TXT x\ncoo.b.zones PTR "
               "other.\nc.zones TXT x\nzones PTR no.",
     "members: One two"},
    {"a.zones PTR one.", "exactly one TXT record at 'version'"},
    {"version TXT \"1\"", "exactly one TXT record at 'version'"},
    {VERSION_2 "version TXT \"3\"", "exactly one TXT record at 'version'"},
    {VERSION_2 "a.zones PTR one.\na.zones PTR two.", "a.zones.cat has more than one PTR"},
    {VERSION_2 "a.zones PTR one.\nb.zones PTR ONE.", "it lists one twice"},
};

TABLE_TEST(a_catalog_gives_its_members_or_is_broken, catalogs)
{
    struct buffer members = {0};
    struct problem problem;
    const char *found = "members:";
    if (!catalog_zone_read(
            zone_from(printed("$ORIGIN cat.\n@ 0 SOA a. b. 1 2 3 4 5\n@ NS invalid.\n%s\n",
                              row->question)),
            &members, &problem)) {
        assert_has(problem.what, row->answer);
    } else {
        for (size_t i = 0; i < BUFFER_COUNT(&members, struct member); i++)
            found = printed("%s %s", found,
                            name_display(BUFFER_ITEMS(&members, struct member)[i].origin).text);
        assert_text(found, row->answer);
    }
    buffer_free(&members);
}
