#include "net/port_holder.h"

#include <dirent.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { STATE_LISTENING = 0x0a, STATE_UNCONNECTED = 0x07 };
enum { LOCAL_COLUMN = 1, STATE_COLUMN = 3, UID_COLUMN = 7, INODE_COLUMN = 9, COLUMNS };

struct socket_row {
    struct address address;
    unsigned long state, uid, inode;
};

/* The address is 32-bit words in the machine's byte order. */
static bool parse_row(char *line, struct socket_row *row)
{
    char *columns[COLUMNS];
    char *rest = NULL;
    for (size_t i = 0; i < COLUMNS; i++)
        if (!(columns[i] = strtok_r(i ? NULL : line, " ", &rest)))
            return false;
    const char *local = columns[LOCAL_COLUMN];
    size_t digits = strcspn(local, ":");
    uint32_t words[4];
    if ((digits != 8 && digits != 32) || !local[digits])
        return false;
    for (size_t i = 0; i < digits / 8; i++) {
        char word[9] = "";
        words[i] = (uint32_t)strtoul(memcpy(word, local + 8 * i, 8), NULL, 16);
    }
    *row = (struct socket_row){address_of((const uint8_t *)words, digits / 2,
                                          (uint16_t)strtoul(local + digits + 1, NULL, 16)),
                               strtoul(columns[STATE_COLUMN], NULL, 16),
                               strtoul(columns[UID_COLUMN], NULL, 10),
                               strtoul(columns[INODE_COLUMN], NULL, 10)};
    return true;
}

/* An IPv6 wildcard may take IPv4 too. */
static bool is_in_the_way(const struct socket_row *row, const struct address *wanted)
{
    const struct address *held = &row->address;
    if (held->port != wanted->port ||
        (row->state != STATE_LISTENING && row->state != STATE_UNCONNECTED))
        return false;
    if (held->size != wanted->size)
        return held->size == 16 && address_is_wildcard(held);
    return address_is_wildcard(held) || address_is_wildcard(wanted) ||
           !memcmp(held->bytes, wanted->bytes, held->size);
}

static bool has_socket(long pid, unsigned long inode)
{
    char path[40];
    char wanted[40];
    char target[40];
    snprintf(path, sizeof path, "/proc/%ld/fd", pid);
    int length = snprintf(wanted, sizeof wanted, "socket:[%lu]", inode);
    DIR *folder = opendir(path);
    bool found = false;
    for (const struct dirent *entry; folder && !found && (entry = readdir(folder));)
        found = readlinkat(dirfd(folder), entry->d_name, target, sizeof target) == length &&
                !memcmp(target, wanted, (size_t)length);
    if (folder)
        closedir(folder);
    return found;
}

static long find_process(unsigned long inode)
{
    DIR *folder = opendir("/proc");
    long found = 0;
    for (const struct dirent *entry; folder && !found && (entry = readdir(folder));) {
        long pid = strtol(entry->d_name, NULL, 10);
        found = pid > 0 && has_socket(pid, inode) ? pid : 0;
    }
    if (folder)
        closedir(folder);
    return found;
}

static void name_holder(const struct socket_row *row, struct port_holder *holder)
{
    char text[1024];
    struct passwd account;
    struct passwd *found = NULL;
    *holder = (struct port_holder){row->address, "", find_process(row->inode)};
    snprintf(text, sizeof text, "/proc/%ld/comm", holder->pid);
    int fd = open(text, O_RDONLY | O_CLOEXEC);
    if (fd >= 0 && read(fd, holder->name, sizeof holder->name - 1) > 0) {
        holder->name[strcspn(holder->name, "\n")] = 0;
    } else {
        holder->pid = 0;
        getpwuid_r((uid_t)row->uid, &account, text, sizeof text, &found);
        if (found)
            snprintf(holder->name, sizeof holder->name, "%s", found->pw_name);
        else
            snprintf(holder->name, sizeof holder->name, "%lu", row->uid);
    }
    if (fd >= 0)
        close(fd);
    for (char *c = holder->name; *c; c++)
        if (*c < ' ' || *c > '~')
            *c = '?';
}

bool port_holder_find(const struct address *wanted, struct port_holder *holder)
{
    static const char *const tables[] = {"/proc/net/udp", "/proc/net/tcp", "/proc/net/udp6",
                                         "/proc/net/tcp6"};
    bool found = false;
    for (size_t i = 0; i < sizeof tables / sizeof *tables && !found; i++) {
        FILE *table = fopen(tables[i], "re");
        struct socket_row row;
        for (char line[512]; table && !found && fgets(line, sizeof line, table);)
            found = parse_row(line, &row) && is_in_the_way(&row, wanted) &&
                    !has_socket(getpid(), row.inode);
        if (found)
            name_holder(&row, holder);
        if (table)
            fclose(table);
    }
    return found;
}
