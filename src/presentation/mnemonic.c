#include "presentation/mnemonic.h"

#include <stdio.h>

#include "base/macros.h"
#include "dns/protocol.h"

static struct mnemonic look_up(const char *const *names, size_t count, const char *prefix,
                               unsigned number)
{
    struct mnemonic out;
    if (number < count && names[number])
        snprintf(out.text, sizeof out.text, "%s", names[number]);
    else
        snprintf(out.text, sizeof out.text, "%s%u", prefix, number);
    return out;
}

struct mnemonic rcode_text(unsigned rcode)
{
    static const char *const names[] = {"NOERROR",
                                        "FORMERR",
                                        "SERVFAIL",
                                        "NXDOMAIN",
                                        "NOTIMP",
                                        "REFUSED",
                                        "YXDOMAIN",
                                        "YXRRSET",
                                        "NXRRSET",
                                        "NOTAUTH",
                                        "NOTZONE",
                                        [RCODE_BADVERS] = "BADVERS",
                                        [RCODE_BADCOOKIE] = "BADCOOKIE"};
    return look_up(names, COUNT_OF(names), "RCODE", rcode);
}

struct mnemonic opcode_text(unsigned opcode)
{
    static const char *const names[] = {"QUERY",  "IQUERY", "STATUS", NULL,
                                        "NOTIFY", "UPDATE", "DSO"};
    return look_up(names, COUNT_OF(names), "OPCODE", opcode);
}

struct mnemonic class_text(unsigned class)
{
    static const char *const low[] = {NULL, "IN", NULL, "CH", "HS"};
    if (class == CLASS_NONE || class == CLASS_ANY)
        return class == CLASS_ANY ? (struct mnemonic){"ANY"} : (struct mnemonic){"NONE"};
    return look_up(low, COUNT_OF(low), "CLASS", class);
}

struct mnemonic edns_option_text(unsigned code)
{
    static const char *const names[] = {[3] = "NSID", [8] = "CLIENT-SUBNET", "EXPIRE",
                                        "COOKIE",     "KEEPALIVE",           "PADDING"};
    return look_up(names, COUNT_OF(names), "OPT=", code);
}

struct mnemonic extended_error_text(unsigned code)
{
    static const char *const names[] = {"Other",
                                        "Unsupported DNSKEY Algorithm",
                                        "Unsupported DS Digest Type",
                                        "Stale Answer",
                                        "Forged Answer",
                                        "DNSSEC Indeterminate",
                                        "DNSSEC Bogus",
                                        "Signature Expired",
                                        "Signature Not Yet Valid",
                                        "DNSKEY Missing",
                                        "RRSIGs Missing",
                                        "No Zone Key Bit Set",
                                        "NSEC Missing",
                                        "Cached Error",
                                        "Not Ready",
                                        "Blocked",
                                        "Censored",
                                        "Filtered",
                                        "Prohibited",
                                        "Stale NXDOMAIN Answer",
                                        "Not Authoritative",
                                        "Not Supported",
                                        "No Reachable Authority",
                                        "Network Error",
                                        "Invalid Data"};
    return look_up(names, COUNT_OF(names), "code ", code);
}
