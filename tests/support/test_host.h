/* A CIGI host and its image generator in one, with no socket between them and a clock that tests set. */
#pragma once

#include "vissys/hosts/cigi/session.h"
#include "vissys/hosts/wire.h"

/* The ground is at this height at 0 N 0 E, rises to the east, and ends 3200 m away. */
#define SLOPE_HEIGHT_M 500.0
#define SLOPE_RISE 0.1

struct terrain *slope_create(void);

/* Latitude and longitude in degrees and altitude, for a place some metres from 0 N 0 E. */
struct vec3 near_null_island(double east_m, double north_m, double alt_m);

struct test_host {
    struct cigi *cigi;
    struct host_state state;
    struct host_counters counters;
    int64_t now_ns;
    uint32_t frame;
    size_t size, response_size;
    uint8_t message[CIGI_MAX_MESSAGE], response[CIGI_MAX_MESSAGE];
};

/* It starts with a message begun. */
struct test_host *test_host_create(const struct terrain *terrain, const struct scenery *scenery);
void test_host_destroy(struct test_host *host);

/* Adds a packet of zeros, with `subject` at offset 2 and `flags` at offset 4. */
struct wire_out test_host_add(struct test_host *host, int id, int size, int subject, int flags);
void put_point(struct wire_out packet, int offset, struct vec3 point);

/* An active, opaque entity of type 1. The attitude is in degrees: roll, pitch and yaw. */
struct wire_out test_host_entity(struct test_host *host, int id, struct vec3 at, struct vec3 attitude);

/* Delivers the message, begins the next, and lets 10 ms pass. */
void test_host_send(struct test_host *host);
/* The same, and then a frame. Returns its first response. */
struct wire_in test_host_exchange(struct test_host *host);
