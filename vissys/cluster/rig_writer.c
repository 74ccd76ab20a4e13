#include "vissys/cluster/rig_writer.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/config/write_rig.h"

struct rig_writer {
    pthread_t thread;
    bool has_thread;
    char *path;
    cJSON *known; /* what the file held when we last read or wrote it */

    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool closing, has_result;
    struct save_request waiting; /* with a copy of its text; NULL if there is none */
    struct rig_writer_result result;
};

/* Nodes may differ in these, so the leader's must not replace them. */
static void keep_own_keys(cJSON *next, const cJSON *current)
{
    static const char *const keys[] = {"description", "$schema"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const cJSON *own = cJSON_GetObjectItemCaseSensitive(current, keys[i]);
        if (own)
            rig_file_put(next, keys[i], cJSON_Duplicate(own, true));
    }
}

static bool replace_file(const struct rig_writer *writer, const struct rig_file *file, const cJSON *next,
                         struct error *err)
{
    const char *path = writer->path;
    if (json_equal(file->json, next)) /* as when nodes share one file */
        return true;
    if (!json_equal(file->json, writer->known))
        return fail(err, ERR_FAILED, "%s has changed on disk since it was read, and was left alone", path);
    if (access(path, W_OK) != 0)
        return fail(err, ERR_FILE, "%s: cannot write: %s", path, strerror(errno));
    if (!rig_file_replace(path, file, next, err))
        return false;
    log_info("saved the leader's rig in %s; the previous file is %s.bak", path, path);
    return true;
}

static bool write_rig(const struct rig_writer *writer, cJSON *next, struct error *err)
{
    if (access(writer->path, F_OK) != 0 && errno == ENOENT)
        return json_save(writer->path, next, err);
    struct rig_file file;
    if (!rig_file_read(writer->path, &file, err))
        return false;
    keep_own_keys(next, file.json);
    bool ok = replace_file(writer, &file, next, err);
    rig_file_finish(&file);
    return ok;
}

static struct rig_writer_result carry_out(struct rig_writer *writer, const struct save_request *request)
{
    struct rig_writer_result result = {.request = request->number, .identity = request->identity};
    cJSON *next = json_parse("the leader's rig", request->text.data, &result.error);
    if (next && write_rig(writer, next, &result.error)) {
        cJSON_Delete(writer->known);
        writer->known = next;
    } else {
        cJSON_Delete(next);
    }
    return result;
}

static void *serve(void *context)
{
    struct rig_writer *writer = context;
    pthread_mutex_lock(&writer->lock);
    while (!writer->closing) {
        struct save_request request = writer->waiting;
        if (!request.text.data) {
            pthread_cond_wait(&writer->changed, &writer->lock);
            continue;
        }
        writer->waiting = (struct save_request){0};
        pthread_mutex_unlock(&writer->lock);
        struct rig_writer_result result = carry_out(writer, &request);
        free(request.text.data);
        pthread_mutex_lock(&writer->lock);
        writer->result = result;
        writer->has_result = true;
    }
    pthread_mutex_unlock(&writer->lock);
    return NULL;
}

struct rig_writer *rig_writer_create(const struct rig *rig, struct error *err)
{
    struct rig_writer *writer = allocate(1, sizeof *writer);
    writer->path = string_format("%s", rig->path);
    writer->known = cJSON_Duplicate(rig->json, true);
    pthread_mutex_init(&writer->lock, NULL);
    pthread_cond_init(&writer->changed, NULL);
    writer->has_thread = pthread_create(&writer->thread, NULL, serve, writer) == 0;
    if (!writer->has_thread) {
        error_set(err, ERR_SYSTEM, "cannot start the thread that saves the rig");
        rig_writer_destroy(&writer);
    }
    return writer;
}

void rig_writer_destroy(struct rig_writer **writer)
{
    struct rig_writer *self = *writer;
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    self->closing = true;
    pthread_cond_signal(&self->changed);
    pthread_mutex_unlock(&self->lock);
    if (self->has_thread)
        pthread_join(self->thread, NULL);
    free(self->waiting.text.data);
    cJSON_Delete(self->known);
    free(self->path);
    free(self);
    *writer = NULL;
}

void rig_writer_submit(struct rig_writer *writer, const struct save_request *request)
{
    char *text = string_format("%.*s", (int)request->text.size, request->text.data);
    pthread_mutex_lock(&writer->lock);
    free(writer->waiting.text.data);
    writer->waiting = *request;
    writer->waiting.text.data = text;
    pthread_cond_signal(&writer->changed);
    pthread_mutex_unlock(&writer->lock);
}

bool rig_writer_take_result(struct rig_writer *writer, struct rig_writer_result *out)
{
    pthread_mutex_lock(&writer->lock);
    bool has_result = writer->has_result;
    if (has_result)
        *out = writer->result;
    writer->has_result = false;
    pthread_mutex_unlock(&writer->lock);
    return has_result;
}
