#include "tests/support/check.h"

#include <dirent.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "vissys/base/handoff.h"
#include "vissys/base/histogram.h"
#include "vissys/base/image.h"
#include "vissys/base/json.h"
#include "vissys/base/memory.h"
#include "vissys/base/pose.h"

TEST(geodetic_places_match_the_ellipsoid_and_invert)
{
    assert_near(ecef_from_geodetic((struct geodetic){M_PI / 2, 0, 0}).z_m, 6356752.3142,
                1e-3); /* WGS 84's b */
    /* The worked example of IOGP Guidance Note 7-2. */
    struct geodetic north_sea = {rad_from_deg(53 + 48 / 60.0 + 33.82 / 3600),
                                 rad_from_deg(2 + 7 / 60.0 + 46.38 / 3600), 73};
    assert_near(vec3_length(ecef_offset(ecef_from_geodetic(north_sea),
                                        (struct ecef){3771793.968, 140253.342, 5124304.349})),
                0, 2e-3);
    uint64_t seed = 1;
    for (int i = 0; i < 10000; i++) {
        struct vec3 up = random_direction(&seed);
        struct geodetic place = {i < 2 ? M_PI * (i - 0.5) : asin(up.z), atan2(up.y, up.x),
                                 random_between(&seed, -2e4, 1e6)};
        struct geodetic back = geodetic_from_ecef(ecef_from_geodetic(place));
        assert_near(back.lat_rad, place.lat_rad, 1e-12);
        assert_near(back.alt_m, place.alt_m, 1e-6);
    }
}

TEST(rotations_survive_every_form)
{
    uint64_t seed = 2;
    for (int i = 0; i < 5000; i++) {
        struct vec3 axis = random_direction(&seed), probe = random_direction(&seed);
        struct mat3 rotation = mat3_from_quat(quat_from_turn(vec3_scale(axis, random_between(&seed, 0, 6))));
        if (i < 2)
            rotation = mat3_from_angles((struct angles){1, M_PI * (i - 0.5), 0.3});
        struct mat3 forms[] = {mat3_from_angles(angles_from_mat3(rotation)),
                               mat3_from_quat(quat_from_turn(turn_from_quat(quat_from_mat3(rotation))))};
        for (int form = 0; form < 2; form++)
            assert_near(vec3_angle_rad(mat3_apply(forms[form], probe), mat3_apply(rotation, probe)), 0, 1e-8);
    }
}

TEST(percentiles_are_good_to_a_percent)
{
    struct histogram histogram = {0};
    for (int i = 1; i <= 1000; i++)
        histogram_add(&histogram, i * 0.1);
    assert_near(histogram_percentile_ms(&histogram, 50), 50, 0.5);
    assert_near(histogram_percentile_ms(&histogram, 99), 99, 1);
    assert_near(histogram.max_ms, 100, 1e-9);
}

enum { HANDED_VALUES = 200000 };
static struct {
    struct handoff handoff;
    int values[HANDOFF_SLOTS][16];
} relay;

static void *write_values(void *unused)
{
    for (int value = 1; value <= HANDED_VALUES; value++) {
        for (int i = 0; i < 16; i++)
            relay.values[relay.handoff.writing][i] = value;
        handoff_publish(&relay.handoff);
        if (value % 1000 == 0) { /* as if killed and replaced */
            relay.handoff.writing = -1;
            handoff_resume_writing(&relay.handoff);
        }
    }
    return unused;
}

TEST(a_handoff_never_shows_a_half_written_value)
{
    pthread_t writer;
    handoff_init(&relay.handoff);
    pthread_create(&writer, NULL, write_values, NULL);
    for (int last = 0; last < HANDED_VALUES;) {
        handoff_resume_reading(&relay.handoff);
        if (!handoff_take(&relay.handoff))
            continue;
        const int *values = relay.values[relay.handoff.reading];
        assert_true(values[0] > last);
        assert_int_equal(values[15], last = values[0]);
    }
    pthread_join(writer, NULL);
}

TEST(syntax_errors_give_line_and_column)
{
    const char *cases[][2] = {
        {"{\n  \"a\": 1,\n}", "line 3, column 1: found '}', expected no comma"},
        {"{\"é\": 1 \"b\": 2}", "line 1, column 9"},
        {"{\n a: 1}", "line 2, column 2: found 'a: 1}', expected a key"},
        {"{\"a\": NaN}", "column 7: found 'NaN}'"},
        {"{\"a\": [1, 2", "the end of the file"},
        {"{} x", "column 4"},
        {"", "line 1, column 1"},
        {"{\"a\": \"x\\u0000y\"}", "zero character"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error err;
        assert_null(json_parse("f.json", cases[i][0], &err));
        assert_mentions(err.message, cases[i][1]);
    }
}

TEST(formatted_json_keeps_every_digit)
{
    struct error err;
    cJSON *json = json_parse(
        "f", "{\"a\\\"\": [0.30000000000000004, 1e-300, 42], \"b\": {\"c\": \"é\\n\"}, \"d\": []}", &err);
    char *text = json_format(json);
    assert_string_equal(
        text,
        "{\n  \"a\\\"\": [0.30000000000000004, 1e-300, 42],\n  \"b\": {\"c\": \"é\\n\"},\n  \"d\": []\n}\n");
    free(text);
    cJSON_Delete(json);
}

static int count_entries(const char *folder)
{
    int count = 0;
    DIR *listing = opendir(folder);
    while (readdir(listing))
        count++;
    closedir(listing);
    return count - 2;
}

TEST(a_write_that_runs_out_of_room_leaves_the_old_file_and_nothing_else)
{
    struct error err;
    static char large[100000];
    const char *folder = scratch_path("full"), *path = scratch_path("full/rig.json");
    assert_ok(folder_create(folder, &err) && file_write(path, "old", 3, &err), err);

    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4096, usual.rlim_max});
    bool written = file_write(path, large, sizeof large, &err);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(written);
    assert_mentions(err.message, "rig.json: cannot write");

    struct bytes kept;
    assert_ok(file_read(path, 100, &kept, &err), err);
    assert_string_equal(kept.data, "old");
    assert_int_equal(count_entries(folder), 1);
    free(kept.data);
}

TEST(maps_survive_png_and_a_cut_off_one_is_refused)
{
    struct error err;
    struct float_map map = float_map_make(5, 3, 3), back;
    for (int i = 0; i < 45; i++)
        map.values[i] = (float)i / 44;
    struct bytes png = float_map_encode_png(&map);
    assert_false(float_map_decode_png("cut.png", png.data, png.size - 30, &back, &err));
    assert_mentions(err.message, "cut.png: damaged");
    assert_ok(float_map_decode_png("map.png", png.data, png.size, &back, &err), err);
    for (int i = 0; i < 45; i++)
        assert_near(back.values[i], i / 44.0, 1e-5);
    free(png.data);
    float_map_finish(&map);
    float_map_finish(&back);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(geodetic_places_match_the_ellipsoid_and_invert),
        cmocka_unit_test(rotations_survive_every_form),
        cmocka_unit_test(percentiles_are_good_to_a_percent),
        cmocka_unit_test(a_handoff_never_shows_a_half_written_value),
        cmocka_unit_test(syntax_errors_give_line_and_column),
        cmocka_unit_test(formatted_json_keeps_every_digit),
        cmocka_unit_test(a_write_that_runs_out_of_room_leaves_the_old_file_and_nothing_else),
        cmocka_unit_test(maps_survive_png_and_a_cut_off_one_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
