#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include "vissys/commands/command.h"
#include "vissys/config/settings/cluster_settings.h"

static bool run(int argc, char **argv, struct error *err)
{
    const char *path = NULL;
    char public_key[CURVE_KEY_SIZE], secret_key[CURVE_KEY_SIZE];
    if (!command_parse(argc, argv, &(struct arguments_spec){NULL, "FILE", .operand = &path}, err))
        return false;
    if (access(path, F_OK) == 0)
        return fail(err, ERR_FILE, "%s exists already, and a key is never overwritten", path);
    if (zmq_curve_keypair(public_key, secret_key) != 0)
        return fail(err, ERR_SYSTEM, "this ZeroMQ has no CURVE: %s", zmq_strerror(zmq_errno()));
    secret_key[CURVE_KEY_SIZE - 1] = '\n';
    umask(0077);
    return file_write(path, secret_key, sizeof secret_key, err) && puts(public_key) >= 0;
}

const struct command command_keygen = {
    .name = "keygen",
    .summary = "make a cluster node's CURVE key",
    .help = "Usage: vissys keygen FILE\n\n"
            "Writes a secret key to FILE, for this node's cluster.key_file, and prints its public key. The "
            "leader's goes\n"
            "into each follower's cluster.leader_key, and the followers' into the leader's "
            "cluster.follower_keys.\n\n"
            "Examples:\n"
            "  vissys keygen node.key\n",
    .run = run,
};
