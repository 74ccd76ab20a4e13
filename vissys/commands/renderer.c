#include <sys/prctl.h>

#include "vissys/commands/command.h"
#include "vissys/renderer/main.h"

static bool run(int argc, char **argv, struct error *err)
{
    prctl(PR_SET_NAME, "vissys-renderer");
    return command_parse(argc, argv, &(struct arguments_spec){0}, err) &&
           (renderer_main(err) || error_prefix(err, "renderer"));
}

const struct command command_renderer = {
    .name = "renderer",
    .help = "The daemon's child process. 'vissys run' starts it.\n",
    .run = run,
};
