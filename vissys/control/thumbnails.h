/* Pictures of what is on show, as PNG. A capture costs the frame loop a read-back, so they are made only on
 * demand, at a fixed low rate however many ask. A NULL channel is the view from the eye. Any thread. */
#pragma once

#include "vissys/daemon/daemon.h"

struct thumbnails;

struct thumbnails *thumbnails_create(struct daemon *daemon);
void thumbnails_destroy(struct thumbnails **thumbnails);

/* Small, shared between clients, and up to a moment old. */
bool thumbnails_get(struct thumbnails *thumbnails, const char *channel, struct bytes *out_png,
                    struct error *err);
/* New, and at full size. */
bool thumbnails_snapshot(struct thumbnails *thumbnails, const char *channel, struct bytes *out_png,
                         struct error *err);
