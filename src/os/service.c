#include "os/service.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

static bool is_managed, has_journal;

void service_detect(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    char own[48] = "";
    struct stat status;
    /* The variable is inherited by programs whose stderr has been redirected. */
    if (fstat(STDERR_FILENO, &status) == 0)
        snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    has_journal = stream && !strcmp(stream, own);
    is_managed = getenv("INVOCATION_ID") && !isatty(STDERR_FILENO);
}

bool service_is_managed(void)
{
    return is_managed;
}

bool service_has_journal(void)
{
    return has_journal;
}

static bool is_under(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return !strncmp(path, folder, length) && (!path[length] || path[length] == '/');
}

bool service_hides(const char *path)
{
    return is_managed && (is_under(path, "/tmp") || is_under(path, "/var/tmp"));
}

void service_explain_path(const char *path, int error, struct problem *problem)
{
    if (error == ENOENT && service_hides(path))
        problem_suggest(problem,
                        "the service has a /tmp of its own (PrivateTmp). Move the file to "
                        "/etc/hearth, or run 'systemctl edit hearth' and add under [Service]: "
                        "BindReadOnlyPaths=%s",
                        path);
    else if (is_managed && error == EROFS)
        problem_suggest(problem,
                        "the service may write only to its usual state folder (ProtectSystem). "
                        "Create this one for the user hearth, run 'systemctl edit hearth' and add "
                        "under [Service]: ReadWritePaths=%s",
                        path);
    else if (is_managed && error == EACCES && (is_under(path, "/home") || is_under(path, "/root")))
        problem_suggest(
            problem,
            "the service runs as the user hearth, who may not enter that home folder. "
            "Move the file to /etc/hearth, or run 'systemctl edit hearth' and add under "
            "[Service]: ProtectHome=tmpfs and BindReadOnlyPaths=%s",
            path);
}
