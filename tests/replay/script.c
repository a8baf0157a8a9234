#include "script.h"

#include "input/source.h"
#include "os/file.h"
#include "signer.h"

static bool include(struct script *script)
{
    struct arena arena = {0};
    struct source source;
    bool fine = source_read(&source, path_beside(&arena, script->path, script->words[0].text),
                            &script->problem);
    for (struct text rest = source_text(&source); fine && rest.length;)
        fine = script_run_line(script, text_trim(text_take_line(&rest)));
    source_free(&source);
    arena_free(&arena);
    return fine;
}

/* In the line, % stands for the round's number and + for the next. */
static bool repeat(struct script *script)
{
    uint64_t rounds = 0;
    struct text pattern = script_rest(script, 1);
    bool fine = text_to_number(script->words[0].text, 1000, &rounds);
    for (unsigned round = 1; fine && round <= rounds; round++) {
        struct buffer line = {0};
        for (size_t i = 0; i < pattern.length; i++) {
            if (pattern.data[i] == '%' || pattern.data[i] == '+')
                buffer_printf(&line, "%u", round + (pattern.data[i] == '+'));
            else
                buffer_add(&line, &pattern.data[i], 1);
        }
        fine = script_run_line(script, text_of(buffer_text(&line)));
        buffer_free(&line);
    }
    return fine;
}

static bool run_words(struct script *script)
{
    static const struct script_command file_commands[] = {
        {"include", 1, include}, {"repeat", 2, repeat}, {0}};
    const struct script_command *const tables[] = {file_commands, setup_commands, check_commands,
                                                   signer_commands, NULL};
    for (size_t i = 0; tables[i]; i++) {
        for (const struct script_command *command = tables[i]; command->name; command++) {
            if (!text_is(script->words[0].text, command->name))
                continue;
            script->words++;
            return --script->count >= command->least_words
                       ? command->run(script)
                       : problem_set(&script->problem, "too few words");
        }
    }
    return script_add_zone_record(script);
}

bool script_run_line(struct script *script, struct text line)
{
    if (!line.length || line.data[0] == '#')
        return true;
    struct buffer words = {0};
    bool fine = token_split(line, &words);
    script->words = BUFFER_ITEMS(&words, struct token);
    script->count = BUFFER_COUNT(&words, struct token);
    fine = fine && run_words(script);
    buffer_free(&words);
    return fine;
}
