#include "os/privilege.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <pwd.h>
#include <stdlib.h>
#include <sys/stat.h>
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

bool user_can_read(const char *user, const char *path)
{
    enum { MAX_GROUPS = 256 };
    const struct passwd *account = geteuid() == 0 ? getpwnam(user) : NULL;
    gid_t groups[MAX_GROUPS];
    gid_t group = getegid();
    int count = getgroups(MAX_GROUPS, groups);
    struct stat status;
    /* The server does not start in this folder, so each one above the file counts. */
    char *whole = account && count >= 0 && !stat(path, &status) ? realpath(path, NULL) : NULL;
    if (!whole)
        return true;
    uid_t uid = account->pw_uid;
    gid_t gid = account->pw_gid;
    bool is_refused =
        !initgroups(user, gid) && !setegid(gid) && !seteuid(uid) &&
        faccessat(AT_FDCWD, whole, S_ISDIR(status.st_mode) ? R_OK | X_OK : R_OK, AT_EACCESS) &&
        errno == EACCES;
    if (seteuid(0) || setegid(group))
        abort();
    setgroups((size_t)count, groups);
    free(whole);
    return !is_refused;
}
