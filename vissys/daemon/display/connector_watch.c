#include "vissys/daemon/display/connector_watch.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "vissys/base/handoff.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"

enum { LIST_EVERY_MS = 250 };

struct connector_watch {
    struct connector_watch_desc desc;
    struct connector_list last, lists[HANDOFF_SLOTS];
    struct handoff handoff;
    int stop_fd;
    pthread_t thread;
    bool has_thread;
};

static void list_again(struct connector_watch *watch, bool publish_anyway)
{
    struct connector_list *list = &watch->lists[watch->handoff.writing];
    list->count = 0;
    watch->desc.list(watch->desc.context, list);
    if (!publish_anyway && connector_lists_equal(list, &watch->last))
        return;
    watch->last = *list;
    handoff_publish(&watch->handoff);
}

static void *watch_connectors(void *context)
{
    struct connector_watch *watch = context;
    struct pollfd stop_and_event[] = {{watch->stop_fd, POLLIN, 0}, {watch->desc.event_fd, POLLIN, 0}};
    for (;;) {
        poll(stop_and_event, COUNT_OF(stop_and_event), LIST_EVERY_MS);
        if (stop_and_event[0].revents || stop_and_event[1].revents & (POLLHUP | POLLERR))
            return NULL;
        list_again(watch, false);
    }
}

struct connector_watch *connector_watch_create(const struct connector_watch_desc *desc)
{
    struct connector_watch *watch = allocate(1, sizeof *watch);
    watch->desc = *desc;
    watch->stop_fd = eventfd(0, EFD_CLOEXEC);
    handoff_init(&watch->handoff);
    list_again(watch, true);
    watch->has_thread =
        watch->stop_fd >= 0 && pthread_create(&watch->thread, NULL, watch_connectors, watch) == 0;
    if (!watch->has_thread)
        log_warning("cannot start a thread, so displays that come or go will not be noticed");
    return watch;
}

void connector_watch_destroy(struct connector_watch **watch)
{
    struct connector_watch *self = *watch;
    if (!self)
        return;
    if (self->has_thread) {
        eventfd_write(self->stop_fd, 1);
        pthread_join(self->thread, NULL);
    }
    if (self->stop_fd >= 0)
        close(self->stop_fd);
    free(self);
    *watch = NULL;
}

bool connector_watch_take(struct connector_watch *watch, struct connector_list *out)
{
    if (!handoff_take(&watch->handoff))
        return false;
    *out = watch->lists[watch->handoff.reading];
    return true;
}
