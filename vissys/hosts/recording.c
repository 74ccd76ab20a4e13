#include "vissys/hosts/recording.h"

#include <stdlib.h>

#include "vissys/base/file.h"
#include "vissys/base/memory.h"
#include "vissys/hosts/wire.h"

enum { MAX_MEBIBYTES = 1024 };

void recording_encode(struct path_key key, uint8_t out_record[RECORD_SIZE])
{
    struct wire_out out = {.bytes = out_record};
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

static bool check_header(const char *file, const char *data, size_t size, struct error *err)
{
    if (size < RECORDING_HEADER_SIZE || memcmp(data, RECORDING_SIGNATURE, strlen(RECORDING_SIGNATURE)) != 0)
        return fail(err, ERR_SYNTAX, "%s: not a recording; expected a file that host.record wrote", file);
    if (memcmp(data, RECORDING_HEADER, RECORDING_HEADER_SIZE) != 0)
        return fail(err, ERR_VALUE, "%s: found a recording of version %d, expected version 1", file,
                    data[strlen(RECORDING_SIGNATURE)] - '0');
    return size >= RECORDING_HEADER_SIZE + RECORD_SIZE ||
           fail(err, ERR_VALUE, "%s: the recording holds no pose", file);
}

bool recording_parse(const char *file, const void *data, size_t size, struct path *out_path,
                     struct error *err)
{
    if (!check_header(file, data, size, err))
        return false;
    size_t count = (size - RECORDING_HEADER_SIZE) / RECORD_SIZE;
    struct path_key *keys = allocate(count, sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        size_t offset = RECORDING_HEADER_SIZE + i * RECORD_SIZE;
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
