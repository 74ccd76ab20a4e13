/* The one table of commands, which `vissys ctl`, HTTP and SIGHUP all go through. */
#pragma once

#include "vissys/base/json.h"

struct control;

/* A command leaves its result here, or nothing if it has none to give. */
struct result {
    cJSON *json;
    struct bytes png;
    char *text;
};

enum command_effect {
    COMMAND_READS,   /* never waits */
    COMMAND_WATCHES, /* changes nothing either, but may wait */
    COMMAND_ACTS,    /* on this computer */
    COMMAND_DIRECTS, /* changes the world or the rig, which in a cluster only the leader may */
};

struct control_command {
    const char *name;
    enum command_effect effect;
    /* Faults go into the arguments' error. */
    void (*run)(struct control *control, struct json arguments, struct result *out);
    const char *keys;  /* of its arguments, as a word list */
    int operand_count; /* how many of the first keys a command line gives by position */
    const char *usage, *summary;
};

extern const struct control_command control_commands[]; /* ends with a NULL name */

/* NULL for a stranger, which the second explains. */
const struct control_command *control_command_named(const char *name);
const struct control_command *control_command_find(const char *name, struct error *err);

struct reply {
    enum error_code code; /* with an error, the body is its message */
    const char *media_type;
    struct bytes body;
};

/* Any thread but the frame loop. Returns once the effect is on show. The arguments may be NULL. */
struct reply control_execute(struct control *control, const struct control_command *command,
                             const cJSON *arguments);
struct reply reply_from_error(const struct error *err);
