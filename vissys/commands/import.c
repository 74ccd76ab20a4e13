#include "vissys/commands/command.h"

static bool run(int argc, char **argv, struct error *err)
{
    (void)argc;
    return fail(err, ERR_USAGE, "%s is not built yet", argv[0]);
}

const struct command command_import = {.name = "import", .help = "Not built yet.\n", .run = run};
