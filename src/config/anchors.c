#include "config/anchors.h"

#include "dns/protocol.h"
#include "zonefile/zonefile.h"

static const char system_keys[] = "/usr/share/dns/root.key";
static const char root_keys[] =
    ". 0 DS 20326 8 2 E06D44B80B8F1D39A95C0B0D7C65D08458E880409BBC683457104237C7F8EC8D\n"
    ". 0 DS 38696 8 2 683D2D0ACB8C9B712A1948B27F741219298D0A450D612C483AF444A4C0FB2B16\n";

static struct zone *parse(struct source *source, struct diagnostics *list)
{
    struct zonefile file = zonefile_parse_anchors(source, list);
    buffer_free(&file.includes);
    return file.zone;
}

struct zone *anchors_from_file(const char *path, struct diagnostics *list)
{
    struct source source;
    struct problem problem;
    struct zone *zone = NULL;
    if (source_read(&source, path, &problem))
        zone = parse(&source, list);
    else
        diagnose_file(list, path, &problem);
    source_free(&source);
    for (const struct zone_node *node = NULL; zone && (node = zone_next_node(zone, node));)
        if (node_rrset(node, TYPE_DS).size || node_rrset(node, TYPE_DNSKEY).size)
            return zone;
    if (zone)
        diagnose_file(
            list, path,
            &(struct problem){.what = "the file has no DS or DNSKEY record",
                              .fix = "write lines such as: example. DS 12345 13 2 DIGEST"});
    zone_release(zone);
    return NULL;
}

struct zone *anchors_from_text(const char *path, struct text text, struct diagnostics *list)
{
    struct source source = {0};
    struct problem problem = {.what = "its trust anchors have a directive"};
    struct zone *zone = NULL;
    if (!text_has(text, '$') && source_from_memory(&source, path, text, &problem))
        zone = parse(&source, list);
    else
        diagnose_file(list, path, &problem);
    source_free(&source);
    return zone;
}

static struct zone *parse_with(struct text more, struct diagnostics *list)
{
    struct source source;
    struct problem problem;
    struct zone *zone = NULL;
    if (source_from_memory(&source, system_keys, text_of(root_keys), &problem)) {
        buffer_add(&source.content, more.data, more.length);
        zone = parse(&source, list);
    }
    source_free(&source);
    return zone;
}

struct zone *anchors_of_root(struct diagnostics *list)
{
    struct source system;
    struct problem problem;
    struct diagnostics ignored = {0};
    struct zone *zone = source_read(&system, system_keys, &problem)
                            ? parse_with(source_text(&system), &ignored)
                            : NULL;
    source_free(&system);
    if (!zone && !(zone = parse_with(text_of(""), &ignored)))
        diagnose_file(list, system_keys, &(struct problem){.what = "out of memory"});
    diagnostics_free(&ignored);
    return zone;
}
