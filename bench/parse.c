/* libyaml's time for a file with every event thrown away: the floor of a load. Prints ms.
 *
 *   parse YAML-FILE */
#include <yaml.h>

#include "os/clock.h"
#include "os/file.h"

int main(int argc, char **argv)
{
    static struct buffer content;
    struct problem problem;
    yaml_parser_t parser;
    if (argc != 2 || !file_read(argv[1], &content, &problem) || !yaml_parser_initialize(&parser))
        return 2;
    uint64_t start = clock_nanoseconds();
    yaml_parser_set_input_string(&parser, content.data, content.size);
    for (bool ended = false; !ended;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event))
            return 1;
        ended = event.type == YAML_STREAM_END_EVENT;
        yaml_event_delete(&event);
    }
    printf("%.1f\n", (double)(clock_nanoseconds() - start) / 1e6);
    return 0;
}
