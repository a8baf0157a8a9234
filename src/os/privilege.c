#include "os/privilege.h"

#include <linux/capability.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { BINDING = 1 << CAP_NET_BIND_SERVICE };

static bool call(long number, struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3])
{
    return syscall(number, &(struct __user_cap_header_struct){_LINUX_CAPABILITY_VERSION_3, 0},
                   sets) == 0;
}

bool privilege_keep_only_binding(void)
{
    struct __user_cap_data_struct held[_LINUX_CAPABILITY_U32S_3] = {0};
    return call(SYS_capget, held) &&
           call(SYS_capset, (struct __user_cap_data_struct[_LINUX_CAPABILITY_U32S_3]){
                                {.permitted = held[0].permitted & BINDING}});
}

bool privilege_to_bind(bool is_effective)
{
    struct __user_cap_data_struct held[_LINUX_CAPABILITY_U32S_3] = {0};
    if (!call(SYS_capget, held) || !(held[0].permitted & BINDING) ||
        (bool)(held[0].effective & BINDING) == is_effective)
        return false;
    held[0].effective ^= BINDING;
    return call(SYS_capset, held);
}
