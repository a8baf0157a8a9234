/* The readers of one line in each format of block list. Each adds to the caller's reader, on its
 * thread, and is false for a line that it does not understand. For use inside policy/. */
#pragma once

#include "policy/list_reader.h"

/* The line is trimmed, and of any format. `is_indented` says that it did not start its line. */
bool list_read_line(struct list_reader *reader, struct text line, bool is_indented);

/* A rule in AdGuard's DNS syntax. */
bool list_read_adblock(struct list_reader *reader, struct text rule);
/* What follows address=, local= or server=. */
bool list_read_dnsmasq(struct list_reader *reader, struct text value, bool is_address);
/* What follows local-zone: or local-data:. */
bool list_read_unbound(struct list_reader *reader, struct text value, bool is_data);
bool list_read_rpz(struct list_reader *reader, struct text line, bool is_indented);
