#include "vissys/control/thumbnails.h"

#include <pthread.h>
#include <stdlib.h>

#include "channels/calibration/preview.h"
#include "vissys/base/clock.h"
#include "vissys/base/memory.h"

enum { THUMBNAIL_PX = 640, SMALL_VIEW_PX = 720, LARGE_VIEW_PX = 1600 };

static const int64_t CAPTURE_GAP_NS = 100 * NS_PER_MS, THUMBNAIL_LIFE_NS = 500 * NS_PER_MS,
                     VIEW_LIFE_NS = NS_PER_S;

struct thumbnail {
    char channel[CHANNEL_NAME_SIZE];
    int64_t made_ns;
    struct picture picture;
    struct bytes png; /* encoded when first asked for */
};

struct thumbnails {
    struct daemon *daemon;
    pthread_mutex_t lock;
    struct status status;
    int64_t next_capture_ns;
    struct thumbnail channels[DISPLAY_MAX_CHANNELS], view; /* in the status's order */
};

struct thumbnails *thumbnails_create(struct daemon *daemon)
{
    struct thumbnails *thumbnails = allocate(1, sizeof *thumbnails);
    thumbnails->daemon = daemon;
    pthread_mutex_init(&thumbnails->lock, NULL);
    return thumbnails;
}

static void replace(struct thumbnail *thumbnail, struct picture picture)
{
    picture_finish(&thumbnail->picture);
    free(thumbnail->png.data);
    *thumbnail = (struct thumbnail){.made_ns = clock_now_ns(), .picture = picture};
}

void thumbnails_destroy(struct thumbnails **thumbnails)
{
    if (!*thumbnails)
        return;
    for (int i = 0; i < DISPLAY_MAX_CHANNELS; i++)
        replace(&(*thumbnails)->channels[i], (struct picture){0});
    replace(&(*thumbnails)->view, (struct picture){0});
    free(*thumbnails);
    *thumbnails = NULL;
}

/* Each pixel is the mean of the block that it covers. */
static struct picture shrink(const struct picture *full)
{
    int step = ((full->width_px > full->height_px ? full->width_px : full->height_px) - 1) / THUMBNAIL_PX + 1;
    struct picture small = picture_make((full->width_px - 1) / step + 1, (full->height_px - 1) / step + 1);
    for (int y = 0; y < small.height_px; y++)
        for (int x = 0; x < small.width_px; x++) {
            int sums[4] = {0}, count = 0;
            for (int j = y * step; j < (y + 1) * step && j < full->height_px; j++)
                for (int i = x * step; i < (x + 1) * step && i < full->width_px; i++, count++)
                    for (int c = 0; c < 4; c++)
                        sums[c] += picture_pixel(full, i, j)[c];
            for (int c = 0; c < 4 && count; c++)
                picture_pixel(&small, x, y)[c] = (uint8_t)(sums[c] / count);
        }
    return small;
}

static bool capture(struct thumbnails *thumbnails, const char *channel, struct picture *out,
                    struct error *err)
{
    clock_sleep_until(thumbnails->next_capture_ns);
    thumbnails->next_capture_ns = clock_now_ns() + CAPTURE_GAP_NS;
    return daemon_capture(thumbnails->daemon, channel, out, err);
}

static bool refresh_channel(struct thumbnails *thumbnails, int index, int64_t since_ns, struct error *err)
{
    struct thumbnail *thumbnail = &thumbnails->channels[index];
    const char *name = thumbnails->status.channels[index].name;
    if (thumbnail->made_ns >= since_ns && strcmp(thumbnail->channel, name) == 0)
        return true;
    struct picture full;
    if (!capture(thumbnails, name, &full, err))
        return false;
    replace(thumbnail, shrink(&full));
    memcpy(thumbnail->channel, name, sizeof thumbnail->channel);
    picture_finish(&full);
    return true;
}

static bool make_view(struct thumbnails *thumbnails, int width_px, int64_t since_ns, struct picture *out,
                      struct error *err)
{
    const struct status *status = &thumbnails->status;
    for (int i = 0; i < status->channel_count; i++)
        if (!refresh_channel(thumbnails, i, since_ns, err))
            return false;
    struct picture signals[DISPLAY_MAX_CHANNELS] = {{0}};
    const struct rig *rig = daemon_lock_rig(thumbnails->daemon);
    for (int i = 0; i < status->channel_count; i++) {
        int in_rig = rig_find_channel(rig, status->channels[i].name);
        if (in_rig >= 0)
            signals[in_rig] = thumbnails->channels[i].picture;
    }
    *out = preview_make(rig->display, signals, status->eye_m, width_px);
    daemon_unlock_rig(thumbnails->daemon);
    return true;
}

static struct thumbnail *current_view(struct thumbnails *thumbnails, int64_t asked_ns, struct error *err)
{
    if (thumbnails->view.picture.rgba && thumbnails->view.made_ns >= asked_ns - VIEW_LIFE_NS)
        return &thumbnails->view;
    struct picture picture;
    if (!make_view(thumbnails, SMALL_VIEW_PX, asked_ns - VIEW_LIFE_NS, &picture, err))
        return NULL;
    replace(&thumbnails->view, picture);
    return &thumbnails->view;
}

static struct thumbnail *current_channel(struct thumbnails *thumbnails, const char *channel, int64_t asked_ns,
                                         struct error *err)
{
    for (int i = 0; i < thumbnails->status.channel_count; i++)
        if (strcmp(thumbnails->status.channels[i].name, channel) == 0)
            return refresh_channel(thumbnails, i, asked_ns - THUMBNAIL_LIFE_NS, err)
                       ? &thumbnails->channels[i]
                       : NULL;
    error_set(err, ERR_VALUE, "this computer shows no channel \"%s\"", channel);
    return NULL;
}

bool thumbnails_get(struct thumbnails *thumbnails, const char *channel, struct bytes *out_png,
                    struct error *err)
{
    int64_t asked_ns = clock_now_ns();
    pthread_mutex_lock(&thumbnails->lock);
    daemon_read_status(thumbnails->daemon, &thumbnails->status);
    struct thumbnail *found = channel ? current_channel(thumbnails, channel, asked_ns, err)
                                      : current_view(thumbnails, asked_ns, err);
    if (found && found->png.size == 0)
        found->png = picture_encode_png(&found->picture);
    if (found && found->png.data)
        *out_png = (struct bytes){memcpy(allocate(found->png.size, 1), found->png.data, found->png.size),
                                  found->png.size};
    pthread_mutex_unlock(&thumbnails->lock);
    return found;
}

bool thumbnails_snapshot(struct thumbnails *thumbnails, const char *channel, struct bytes *out_png,
                         struct error *err)
{
    struct picture picture = {0};
    pthread_mutex_lock(&thumbnails->lock);
    daemon_read_status(thumbnails->daemon, &thumbnails->status);
    bool ok = channel ? capture(thumbnails, channel, &picture, err)
                      : make_view(thumbnails, LARGE_VIEW_PX, clock_now_ns(), &picture, err);
    if (ok)
        *out_png = picture_encode_png(&picture);
    pthread_mutex_unlock(&thumbnails->lock);
    picture_finish(&picture);
    return ok;
}
