#include "http/proxy.h"

/* Size 0 if it is none. A proxy on an IPv6 socket may write an IPv4 client as ::ffff:192.0.2.1. */
static struct address parse_hop(struct text text)
{
    static const uint8_t mapped[12] = {[10] = 0xff, 0xff};
    struct address address;
    if (!address_parse(text_trim(text), 0, &address))
        return (struct address){0};
    bool is_mapped = address.size == 16 && !memcmp(address.bytes, mapped, sizeof mapped);
    return address_of(address.bytes + (is_mapped ? sizeof mapped : 0), is_mapped ? 4 : address.size,
                      0);
}

enum proxy_result proxy_find_client(const struct http_request *request,
                                    const struct access_list *proxies,
                                    const struct link_prefixes *links, struct address *client)
{
    *client = request->peer;
    if (!access_allows(proxies, links, &request->peer))
        return PROXY_NONE;
    /* Each proxy adds the address that it saw, so all left of the last stranger is that one's
     * claim. */
    struct address named = {0};
    bool has_hops = false;
    struct text name;
    struct text value;
    for (size_t at = 0; http_next_field(&request->fields, &at, &name, &value);) {
        for (; text_is(name, "x-forwarded-for") && value.length; has_hops = true) {
            struct address hop = parse_hop(text_take_until(&value, ','));
            if (!has_hops || !hop.size || !access_allows(proxies, links, &hop))
                named = hop;
        }
    }
    /* A proxy that sets one of the two passes the other on from the client, so they must agree. */
    struct text real_text = http_field(request, "x-real-ip");
    struct address real = parse_hop(real_text);
    *client = (struct address){.size = 4};
    if (!has_hops && !real_text.length)
        return PROXY_SILENT;
    if (!has_hops)
        named = real;
    bool agrees = !real_text.length || address_equal(&real, &named) ||
                  (real.size && access_allows(proxies, links, &real));
    if (named.size && agrees)
        *client = named;
    return named.size && agrees ? PROXY_NAMED : PROXY_UNCLEAR;
}
