#include "vissys/control/alignment.h"

#include <pthread.h>
#include <stdlib.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/cluster/cluster.h"
#include "vissys/config/write_rig.h"
#include "vissys/control/channel_edit.h"
#include "vissys/control/report.h"

enum { UNDO_STEPS = 200 };

static const int64_t PAUSE_NS = 700 * NS_PER_MS, MARK_LIFE_NS = 300 * NS_PER_S;

struct summary {
    int revision, reloads, failed_reloads, undo_steps;
    bool unsaved, settled;
    struct error reload_error;
};

struct alignment {
    struct daemon *daemon;
    char *path;

    pthread_mutex_t turn;
    cJSON *on_disk, *on_show;
    cJSON *history; /* channels as they were before each edit, the newest last */
    double gesture;
    cJSON *mark; /* the arguments that placed it, or NULL */
    int64_t touched_ns;
    struct summary summary;

    pthread_mutex_t published_lock;
    struct summary published;
};

struct alignment *alignment_create(struct daemon *daemon)
{
    struct alignment *alignment = allocate(1, sizeof *alignment);
    const struct rig *rig = daemon_lock_rig(daemon);
    alignment->daemon = daemon;
    alignment->path = string_format("%s", rig->path);
    alignment->on_disk = cJSON_Duplicate(rig->json, true);
    alignment->on_show = cJSON_Duplicate(rig->json, true);
    daemon_unlock_rig(daemon);
    alignment->history = cJSON_CreateArray();
    alignment->summary.settled = alignment->published.settled = true;
    pthread_mutex_init(&alignment->turn, NULL);
    pthread_mutex_init(&alignment->published_lock, NULL);
    return alignment;
}

static void replace(cJSON **item, cJSON *next)
{
    cJSON_Delete(*item);
    *item = next;
}

static bool end_turn(struct alignment *alignment, bool ok)
{
    alignment->summary.unsaved = !json_equal(alignment->on_show, alignment->on_disk);
    alignment->summary.undo_steps = cJSON_GetArraySize(alignment->history);
    pthread_mutex_lock(&alignment->published_lock);
    alignment->published = alignment->summary;
    pthread_mutex_unlock(&alignment->published_lock);
    pthread_mutex_unlock(&alignment->turn);
    return ok;
}

static void set_unsaved_aside(const struct alignment *alignment)
{
    if (!alignment->summary.unsaved)
        return;
    struct error err;
    char *path = string_format("%s.unsaved", alignment->path);
    if (json_save(path, alignment->on_show, &err))
        log_warning("the alignment was not saved; it is kept in %s", path);
    else
        log_error("the alignment was not saved, and cannot be kept: %s", err.message);
    free(path);
}

void alignment_destroy(struct alignment **alignment)
{
    struct alignment *self = *alignment;
    if (!self)
        return;
    set_unsaved_aside(self);
    cJSON_Delete(self->on_disk);
    cJSON_Delete(self->on_show);
    cJSON_Delete(self->history);
    cJSON_Delete(self->mark);
    free(self->path);
    free(self);
    *alignment = NULL;
}

static cJSON *find_channel(const cJSON *rig, const char *name)
{
    const cJSON *channel = report_first(rig, "channels");
    while (channel && !report_says(channel, "name", name))
        channel = channel->next;
    return (cJSON *)channel;
}

static const cJSON *chosen_channel(const struct alignment *alignment, struct json arguments)
{
    struct json place = json_need(arguments, "channel");
    const cJSON *channel = find_channel(alignment->on_show, json_string(place, ""));
    if (!channel)
        json_expected(place, "the name of one of the rig's channels");
    return channel;
}

struct mark {
    const char *channel; /* NULL for none */
    struct vec2 uv;
};

static void place_mark(struct overrides *overrides, const struct rig *rig, void *context)
{
    const struct mark *mark = context;
    int marked = mark->channel ? rig_find_channel(rig, mark->channel) : -1;
    for (int i = 0; i < DISPLAY_MAX_CHANNELS; i++) {
        overrides->channels[i].marked = i == marked;
        overrides->channels[i].mark = mark->uv;
    }
}

/* The mark follows its point, and goes if the point has gone. */
static void show_mark(struct alignment *alignment)
{
    struct error gone;
    struct json arguments = json_root(alignment->mark, "mark", &gone);
    const cJSON *channel = alignment->mark ? chosen_channel(alignment, arguments) : NULL;
    struct mark mark = {0};
    if (channel)
        mark.uv = channel_point_uv(channel, json_get(arguments, "point"));
    if (channel && json_ok(arguments))
        mark.channel = report_text(channel, "name");
    else
        replace(&alignment->mark, NULL);
    daemon_override(alignment->daemon, place_mark, &mark);
}

bool alignment_mark(struct alignment *alignment, struct json arguments)
{
    pthread_mutex_lock(&alignment->turn);
    const cJSON *channel = arguments.item->child ? chosen_channel(alignment, arguments) : NULL;
    if (channel)
        channel_point_uv(channel, json_need(arguments, "point"));
    if (json_ok(arguments)) {
        replace(&alignment->mark, channel ? cJSON_Duplicate(arguments.item, true) : NULL);
        alignment->touched_ns = clock_now_ns();
        show_mark(alignment);
    }
    return end_turn(alignment, json_ok(arguments));
}

/* Takes over the rig. */
static bool show(struct alignment *alignment, cJSON *rig, enum change_kind kind, struct error *err)
{
    if (!daemon_change(alignment->daemon, cJSON_Duplicate(rig, true), kind, err)) {
        cJSON_Delete(rig);
        return false;
    }
    if (kind == CHANGE_RELOAD)
        set_unsaved_aside(alignment);
    replace(&alignment->on_show, rig);
    alignment->summary.revision++;
    alignment->summary.settled = kind != CHANGE_GEOMETRY;
    alignment->touched_ns = clock_now_ns();
    if (alignment->mark)
        show_mark(alignment);
    return true;
}

/* Once the rig on show is in our own file. */
static bool save_on_followers(const struct alignment *alignment, struct error *err)
{
    struct cluster *cluster = daemon_cluster(alignment->daemon);
    return !cluster || cluster_save(cluster, err);
}

bool alignment_reload(struct alignment *alignment, struct error *err)
{
    pthread_mutex_lock(&alignment->turn);
    cJSON *rig = json_load(alignment->path, err);
    if (!rig || !show(alignment, rig, CHANGE_RELOAD, err)) {
        log_error("the reload changed nothing: %s", err->message);
        alignment->summary.failed_reloads++;
        alignment->summary.reload_error = *err;
        return end_turn(alignment, false);
    }
    log_info("reloaded %s", alignment->path);
    replace(&alignment->on_disk, cJSON_Duplicate(alignment->on_show, true));
    replace(&alignment->history, cJSON_CreateArray());
    alignment->summary.reloads++;
    alignment->summary.reload_error = (struct error){0};
    struct error not_saved;
    if (!save_on_followers(alignment, &not_saved)) /* the reload itself has succeeded */
        log_error("%s", not_saved.message);
    return end_turn(alignment, true);
}

/* In place of the one of the same name. */
static bool show_channel(struct alignment *alignment, const cJSON *channel, struct error *err)
{
    cJSON *rig = cJSON_Duplicate(alignment->on_show, true);
    cJSON_ReplaceItemViaPointer(cJSON_GetObjectItemCaseSensitive(rig, "channels"),
                                find_channel(rig, report_text(channel, "name")),
                                cJSON_Duplicate(channel, true));
    return show(alignment, rig, CHANGE_GEOMETRY, err);
}

static cJSON *last_step(const struct alignment *alignment)
{
    return cJSON_GetArrayItem(alignment->history, cJSON_GetArraySize(alignment->history) - 1);
}

static void remember(struct alignment *alignment, const cJSON *before, double gesture)
{
    if (gesture > 0 && gesture == alignment->gesture &&
        report_says(last_step(alignment), "name", report_text(before, "name")))
        return;
    alignment->gesture = gesture;
    cJSON_AddItemToArray(alignment->history, cJSON_Duplicate(before, true));
    if (cJSON_GetArraySize(alignment->history) > UNDO_STEPS)
        cJSON_DeleteItemFromArray(alignment->history, 0);
}

bool alignment_edit(struct alignment *alignment, struct json arguments)
{
    pthread_mutex_lock(&alignment->turn);
    double gesture = json_number(json_get(arguments, "gesture"), 0, 0, 1e15);
    cJSON *before = cJSON_Duplicate(chosen_channel(alignment, arguments), true),
          *after = cJSON_Duplicate(before, true);
    if (after)
        channel_edit(after, arguments);
    if (json_ok(arguments) && !cJSON_Compare(before, after, true) &&
        show_channel(alignment, after, arguments.err))
        remember(alignment, before, gesture);
    cJSON_Delete(before);
    cJSON_Delete(after);
    return end_turn(alignment, json_ok(arguments));
}

bool alignment_undo(struct alignment *alignment, struct error *err)
{
    pthread_mutex_lock(&alignment->turn);
    cJSON *before = last_step(alignment);
    bool ok =
        before ? show_channel(alignment, before, err) : fail(err, ERR_FAILED, "there is nothing to undo");
    if (ok)
        cJSON_Delete(cJSON_DetachItemViaPointer(alignment->history, before));
    alignment->gesture = 0;
    return end_turn(alignment, ok);
}

static bool save_here(struct alignment *alignment, struct error *err)
{
    const char *path = alignment->path;
    struct rig_file file;
    struct error unreadable;
    bool unchanged = rig_file_read(path, &file, &unreadable) && json_equal(file.json, alignment->on_disk);
    bool saved = unchanged && rig_file_replace(path, &file, alignment->on_show, err);
    rig_file_finish(&file);
    if (!unchanged) {
        set_unsaved_aside(alignment);
        return fail(err, ERR_FAILED,
                    "%s has changed on disk since it was read, and was left alone. Reload to take it up; "
                    "this alignment is set aside in %s.unsaved",
                    path, path);
    }
    if (saved) {
        replace(&alignment->on_disk, cJSON_Duplicate(alignment->on_show, true));
        log_info("saved the alignment in %s; the previous file is %s.bak", path, path);
    }
    return saved;
}

bool alignment_save(struct alignment *alignment, struct error *err)
{
    pthread_mutex_lock(&alignment->turn);
    bool saved = !alignment->summary.unsaved || save_here(alignment, err);
    return end_turn(alignment, saved && save_on_followers(alignment, err));
}

cJSON *alignment_describe(struct alignment *alignment)
{
    cJSON *object = cJSON_CreateObject(), *channels = cJSON_AddArrayToObject(object, "channels");
    pthread_mutex_lock(&alignment->turn);
    for (const cJSON *channel = report_first(alignment->on_show, "channels"); channel;
         channel = channel->next)
        cJSON_AddItemToArray(channels, channel_describe(channel));
    cJSON_AddNumberToObject(object, "revision", alignment->summary.revision);
    pthread_mutex_unlock(&alignment->turn);
    return object;
}

void alignment_settle(struct alignment *alignment, int64_t now_ns)
{
    pthread_mutex_lock(&alignment->turn);
    int64_t idle_ns = now_ns - alignment->touched_ns;
    if (alignment->mark && idle_ns > MARK_LIFE_NS) {
        replace(&alignment->mark, NULL);
        show_mark(alignment);
    }
    if (alignment->summary.settled || idle_ns < PAUSE_NS) {
        pthread_mutex_unlock(&alignment->turn);
        return;
    }
    struct error err;
    if (!daemon_change(alignment->daemon, cJSON_Duplicate(alignment->on_show, true), CHANGE_BLENDS, &err))
        log_warning("the blends were not computed anew: %s", err.message);
    alignment->summary.settled = true;
    end_turn(alignment, true);
}

void alignment_report(struct alignment *alignment, cJSON *object)
{
    pthread_mutex_lock(&alignment->published_lock);
    struct summary summary = alignment->published;
    pthread_mutex_unlock(&alignment->published_lock);
    cJSON_AddStringToObject(object, "file", alignment->path);
    cJSON_AddNumberToObject(object, "revision", summary.revision);
    cJSON_AddNumberToObject(object, "reloads", summary.reloads);
    cJSON_AddNumberToObject(object, "failed_reloads", summary.failed_reloads);
    cJSON_AddStringToObject(object, "reload_error", summary.reload_error.message);
    cJSON_AddBoolToObject(object, "unsaved", summary.unsaved);
    cJSON_AddBoolToObject(object, "settled", summary.settled);
    cJSON_AddNumberToObject(object, "undo_steps", summary.undo_steps);
}
