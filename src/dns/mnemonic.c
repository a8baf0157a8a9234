#include "dns/mnemonic.h"

#include <stdio.h>

#include "base/macros.h"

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
    static const char *const names[] = {
        "NOERROR", "FORMERR",        "SERVFAIL",        "NXDOMAIN", "NOTIMP",
        "REFUSED", "YXDOMAIN",       "YXRRSET",         "NXRRSET",  "NOTAUTH",
        "NOTZONE", [16] = "BADVERS", [23] = "BADCOOKIE"};
    return look_up(names, COUNT_OF(names), "RCODE", rcode);
}
