#include "server/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <inttypes.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "os/file.h"
#include "os/log.h"
#include "os/privilege.h"
#include "os/service.h"

static bool is_ours(const char *file)
{
    static const char *const names[] = {".", "..", "serials", "control", "cache", "allowed"};
    struct text name = text_of(file);
    /* A crash can leave a file's replacement behind. */
    if (text_ends_with(name, ".new"))
        name.length -= strlen(".new");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (text_is(name, names[i]))
            return true;
    static const char *const endings[] = {
        ".journal", ".damaged", ".secondary", ".list",         ".list.sum",    ".last-good",
        ".follow",  ".part",    ".hosts",     ".private-keys", ".public-keys", ".signatures"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (text_ends_with(name, endings[i]))
            return true;
    return false;
}

/* `state: /etc` must not give /etc away. */
static void hand_over(const char *state, const struct passwd *user)
{
    DIR *folder = file_make_folder(state) ? opendir(state) : NULL;
    struct stat status;
    if (!folder)
        return;
    bool only_ours =
        fstat(dirfd(folder), &status) == 0 && status.st_uid == 0 && !(status.st_mode & S_IWOTH);
    for (const struct dirent *entry; only_ours && (entry = readdir(folder));)
        only_ours = is_ours(entry->d_name);
    /* Some of the files only their owner can read. */
    rewinddir(folder);
    for (const struct dirent *entry; only_ours && (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
            fchownat(dirfd(folder), entry->d_name, user->pw_uid, user->pw_gid, AT_SYMLINK_NOFOLLOW))
            log_warning("cannot give %s/%s to %s: %s", state, entry->d_name, user->pw_name,
                        strerror(errno));
    if (only_ours && fchown(dirfd(folder), user->pw_uid, user->pw_gid))
        log_warning("cannot give %s to %s: %s", state, user->pw_name, strerror(errno));
    closedir(folder);
}

bool process_become(const char *user, const char *state, struct problem *problem)
{
    const struct passwd *account = getpwnam(user);
    if (!account) {
        problem_set(problem, "there is no user '%s'", user);
        return problem_fix(problem, "create it with useradd --system, or correct 'user'");
    }
    uid_t uid = account->pw_uid;
    gid_t gid = account->pw_gid;
    if (getuid() == uid && geteuid() == uid)
        return true;
    if (geteuid() == 0)
        hand_over(state, account);
    if (initgroups(user, gid) == 0 && setresgid(gid, gid, gid) == 0 &&
        prctl(PR_SET_KEEPCAPS, 1, 0, 0, 0) == 0 && setresuid(uid, uid, uid) == 0 &&
        (uid == 0 || privilege_keep_only_binding()) && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0)
        return true;
    problem_set(problem, "cannot become the user '%s': %s", user, strerror(errno));
    return problem_fix(problem, "start hearth as root or as that user, or remove 'user'");
}

void process_check_state(const char *state)
{
    struct problem problem = {0};
    if (service_hides(state))
        log_warning("%s is in the service's own /tmp (PrivateTmp), so it is lost at each stop, and "
                    "commands cannot reach the server; set 'state' to another folder",
                    state);
    else if (!file_make_folder(state) || access(state, W_OK) != 0)
        service_explain_path(state, errno, &problem);
    if (*problem.fix)
        log_warning("%s cannot be written: %s", state, problem.fix);
}

static void notify(const char *message)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!path || (path[0] != '/' && path[0] != '@') ||
        !text_to_string(text_of(path), address.sun_path, sizeof address.sun_path))
        return;
    if (path[0] == '@')
        address.sun_path[0] = 0;
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return;
    sendto(fd, message, strlen(message), MSG_DONTWAIT | MSG_NOSIGNAL, (struct sockaddr *)&address,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path)));
    close(fd);
}

void process_notify_ready(void)
{
    notify("READY=1");
}

void process_notify_reloading(void)
{
    char message[64];
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    snprintf(message, sizeof message, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64,
             (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000);
    notify(message);
}

void process_notify_stopping(void)
{
    notify("STOPPING=1");
}
