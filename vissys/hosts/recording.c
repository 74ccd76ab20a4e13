#include "vissys/hosts/recording.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "vissys/base/file.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/hosts/wire.h"

#define SIGNATURE "vissys flight "
static const char HEADER[] = SIGNATURE "1\n";
enum { HEADER_SIZE = sizeof HEADER - 1, RECORD_SIZE = 64, MAX_MEBIBYTES = 1024, MAX_NAMESAKES = 9999 };

/* No display shows more, and a day at this rate can still be loaded. */
static const double SHORTEST_STEP_S = 0.006;

struct recorder {
    char *file;
    int fd;
    int queue[2]; /* a pipe, which takes a record whole or not at all */
    pthread_t writer;
    bool writing, has_key, jump_pending;
    double first_s, last_s;
    _Atomic uint64_t written, lost;
};

static void encode(struct path_key key, struct wire_out out)
{
    struct geodetic place = geodetic_from_ecef(key.pose.position);
    struct angles attitude = pose_attitude(key.pose);
    wire_put_f64(out, 0, key.time_s);
    wire_put_f64(out, 8, place.lat_rad);
    wire_put_f64(out, 16, place.lon_rad);
    wire_put_f64(out, 24, place.alt_m);
    wire_put_f64(out, 32, attitude.yaw_rad);
    wire_put_f64(out, 40, attitude.pitch_rad);
    wire_put_f64(out, 48, attitude.roll_rad);
    wire_put(out, 56, 8, key.jump);
}

static bool decode(struct wire_in in, struct path_key *out_key)
{
    double time_s = wire_f64(&in, 0);
    struct geodetic place = {wire_f64(&in, 8), wire_f64(&in, 16), wire_f64(&in, 24)};
    struct angles attitude = {wire_f64(&in, 32), wire_f64(&in, 40), wire_f64(&in, 48)};
    *out_key = (struct path_key){time_s, pose_from_geodetic(place, attitude), wire_flag(&in, 56, 0)};
    return !in.not_finite && fabs(time_s) < 1e9 && fabs(place.lat_rad) < 1.571 && fabs(place.alt_m) < 1e9;
}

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
    if (recorder->fd < 0 || write(recorder->fd, HEADER, HEADER_SIZE) != HEADER_SIZE)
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

void recorder_add(struct recorder *recorder, struct path_key key)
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
    encode(key, (struct wire_out){.bytes = record});
    bool queued = write(recorder->queue[1], record, sizeof record) == RECORD_SIZE;
    recorder->jump_pending = key.jump && !queued;
    recorder->lost += !queued;
}

void recorder_report(struct recorder *recorder, cJSON *object)
{
    cJSON_AddStringToObject(object, "file", recorder->file);
    cJSON_AddNumberToObject(object, "poses", (double)recorder->written);
    cJSON_AddNumberToObject(object, "lost", (double)recorder->lost);
}

static bool check_header(const char *file, const char *data, size_t size, struct error *err)
{
    if (size < HEADER_SIZE || memcmp(data, SIGNATURE, strlen(SIGNATURE)) != 0)
        return fail(err, ERR_SYNTAX, "%s: not a recording; expected a file that host.record wrote", file);
    if (memcmp(data, HEADER, HEADER_SIZE) != 0)
        return fail(err, ERR_VALUE, "%s: found a recording of version %d, expected version 1", file,
                    data[strlen(SIGNATURE)] - '0');
    return size >= HEADER_SIZE + RECORD_SIZE || fail(err, ERR_VALUE, "%s: the recording holds no pose", file);
}

bool recording_parse(const char *file, const void *data, size_t size, struct path *out_path,
                     struct error *err)
{
    if (!check_header(file, data, size, err))
        return false;
    size_t count = (size - HEADER_SIZE) / RECORD_SIZE;
    struct path_key *keys = allocate(count, sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        size_t offset = HEADER_SIZE + i * RECORD_SIZE;
        if (!decode((struct wire_in){.bytes = (const uint8_t *)data + offset}, &keys[i]) ||
            (i > 0 && keys[i].time_s < keys[i - 1].time_s + 1e-6)) {
            free(keys);
            return fail(err, ERR_VALUE, "%s: record %zu is damaged; the first %zu bytes are a good recording",
                        file, i + 1, offset);
        }
    }
    *out_path = (struct path){(int)count, keys};
    return true;
}

bool recording_load(const char *file, struct path *out_path, struct error *err)
{
    struct bytes bytes;
    if (!file_read(file, MAX_MEBIBYTES * MEBIBYTE, &bytes, err))
        return false;
    bool ok = recording_parse(file, bytes.data, bytes.size, out_path, err);
    free(bytes.data);
    return ok;
}
