#include "vissys/hosts/recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/hosts/recording.h"

enum { MAX_NAMESAKES = 9999 };

/* No display shows more, and a day at this rate can still be loaded. */
static const double SHORTEST_STEP_S = 0.006;

struct recorder {
    char *file;
    int fd;
    int queue[2]; /* a pipe, which takes a record whole or not at all */
    pthread_t writer;
    bool writing, has_key, jump_pending;
    double first_s, last_s;
    uint32_t seen_jumps;
    int64_t seen_ns;
    _Atomic uint64_t written, lost;
};

static void *write_records(void *context)
{
    struct recorder *recorder = context;
    uint8_t record[RECORD_SIZE];
    bool ok = true;
    for (ssize_t size; (size = read(recorder->queue[0], record, sizeof record)) != 0;) {
        if (size < 0)
            continue;
        errno = ENOSPC; /* what a short write means */
        if (ok && !(ok = write(recorder->fd, record, sizeof record) == RECORD_SIZE))
            log_error("%s: the recording ends here: %s", recorder->file, strerror(errno));
        *(ok ? &recorder->written : &recorder->lost) += 1;
    }
    return NULL;
}

static bool open_new_file(struct recorder *recorder, const char *file, struct error *err)
{
    const char *slash = strrchr(file, '/'), *dot = strrchr(slash ? slash : file, '.');
    int stem = (int)(dot ? (size_t)(dot - file) : strlen(file));
    for (int number = 1; number <= MAX_NAMESAKES; number++) {
        free(recorder->file);
        recorder->file = number == 1 ? string_format("%s", file)
                                     : string_format("%.*s-%d%s", stem, file, number, file + stem);
        recorder->fd = open(recorder->file, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (recorder->fd >= 0 || errno != EEXIST)
            break;
    }
    if (recorder->fd < 0 ||
        write(recorder->fd, RECORDING_HEADER, RECORDING_HEADER_SIZE) != RECORDING_HEADER_SIZE)
        return fail(err, ERR_FILE, "host.record: cannot write %s: %s", recorder->file, strerror(errno));
    if (strcmp(file, recorder->file) != 0)
        log_warning("%s exists, so this flight is recorded to %s", file, recorder->file);
    return true;
}

static bool start_writer(struct recorder *recorder, struct error *err)
{
    recorder->writing = pipe2(recorder->queue, O_CLOEXEC) == 0 &&
                        fcntl(recorder->queue[1], F_SETFL, O_NONBLOCK) == 0 &&
                        (errno = pthread_create(&recorder->writer, NULL, write_records, recorder)) == 0;
    return recorder->writing || fail(err, ERR_SYSTEM, "cannot start recording: %s", strerror(errno));
}

struct recorder *recorder_create(const char *file, struct error *err)
{
    struct recorder *recorder = allocate(1, sizeof *recorder);
    recorder->fd = recorder->queue[0] = recorder->queue[1] = -1;
    if (!open_new_file(recorder, file, err) || !start_writer(recorder, err))
        recorder_destroy(&recorder);
    return recorder;
}

void recorder_destroy(struct recorder **recorder)
{
    struct recorder *self = *recorder;
    if (!self)
        return;
    close(self->queue[1]);
    if (self->writing)
        pthread_join(self->writer, NULL);
    close(self->queue[0]);
    if (self->fd >= 0 && self->written == 0)
        unlink(self->file);
    close(self->fd);
    free(self->file);
    free(self);
    *recorder = NULL;
}

static void queue_key(struct recorder *recorder, struct path_key key)
{
    if (!recorder->has_key)
        recorder->first_s = key.time_s;
    key.time_s -= recorder->first_s;
    key.jump = recorder->has_key && (key.jump || recorder->jump_pending);
    if (key.jump)
        key.time_s = fmax(key.time_s, recorder->last_s + SHORTEST_STEP_S);
    else if (recorder->has_key && key.time_s < recorder->last_s + SHORTEST_STEP_S)
        return;
    recorder->has_key = true;
    recorder->last_s = key.time_s;

    uint8_t record[RECORD_SIZE];
    recording_encode(key, record);
    bool queued = write(recorder->queue[1], record, sizeof record) == RECORD_SIZE;
    recorder->jump_pending = key.jump && !queued;
    recorder->lost += !queued;
}

void recorder_add(struct recorder *recorder, const struct host_state *state)
{
    struct motion vehicle;
    if (!host_state_vehicle_at(state, AS_STATED, &vehicle))
        return;
    const struct track *track = &host_state_root_entity(state)->track;
    bool at_rest = !track->moving && !track->has_stated_rates;
    int64_t time_ns = at_rest ? state->heard_ns : track->newest.time_ns;
    bool jump = state->jumps != recorder->seen_jumps || host_is_silent(recorder->seen_ns, time_ns);
    queue_key(recorder, (struct path_key){seconds_from_ns(time_ns), vehicle.pose, jump});
    recorder->seen_jumps = state->jumps;
    recorder->seen_ns = time_ns;
}

void recorder_report(struct recorder *recorder, cJSON *object)
{
    cJSON_AddStringToObject(object, "file", recorder->file);
    cJSON_AddNumberToObject(object, "poses", (double)recorder->written);
    cJSON_AddNumberToObject(object, "lost", (double)recorder->lost);
}
