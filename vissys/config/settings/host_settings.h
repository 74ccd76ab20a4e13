/* The `host` group of the settings. */
#pragma once

#include <limits.h>

#include "vissys/base/json.h"

enum host_protocol { HOST_NONE, HOST_CIGI, HOST_FLIGHTGEAR };

/* As the user wrote it. Names are looked up when the socket is opened. */
struct endpoint {
    char name[256]; /* empty for none */
    int port;
};

struct host_settings {
    enum host_protocol protocol;
    struct endpoint listen, reply, only_from;
    double extrapolate_s;  /* how long a silent host's motion goes on */
    char record[PATH_MAX]; /* empty for none */
};

struct host_settings host_settings_read(struct json group);
