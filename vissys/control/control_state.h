/* What the commands work on, for the files of this folder. */
#pragma once

#include <pthread.h>

#include "vissys/base/socket_file.h"
#include "vissys/control/control.h"

struct control {
    const struct settings *settings;
    struct daemon *daemon;
    struct alignment *alignment;
    struct thumbnails *thumbnails;
    atomic_int watching, directing; /* commands of these two kinds that are under way */

    struct socket_file socket;
    struct socket_server *socket_server;
    struct http *http;
    atomic_bool closing;
    int thread_count;
    pthread_t threads[2];
};
