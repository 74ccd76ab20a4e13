#include <stdlib.h>

#include "channels/files/obj.h"
#include "vissys/config/display/readers.h"

static const double LARGEST_M = 1000;

static struct span read_span(struct json place, double limit, double unit)
{
    struct vec2 ends = json_vec2(place, (struct vec2){-INFINITY, INFINITY}, -limit, limit);
    if (!(ends.x < ends.y))
        json_fail(place, "found [%g, %g], expected the lower value first", ends.x, ends.y);
    return (struct span){ends.x * unit, ends.y * unit};
}

static void read_mesh(struct json place, struct screen *screen)
{
    struct json file = json_need(place, "file");
    double scale = json_number(json_get(place, "scale"), 1, 1e-6, 1000);
    bool y_up = json_choice(json_get(place, "up"), 1, "y z") == 0;
    char *path = json_path(file);
    struct mat3 screen_from_file = {{scale, 0, 0},
                                    y_up ? vec3(0, 0, scale) : vec3(0, scale, 0),
                                    y_up ? vec3(0, -scale, 0) : vec3(0, 0, scale)};
    if (path && !obj_load_screen(path, screen_from_file, &screen->mesh, place.err))
        json_blame(file, place.err);
    free(path);
}

#define PLACED "type center yaw pitch roll "

struct screen read_screen(struct json place)
{
    static const char *const keys[] = {
        PLACED "size",           PLACED "radius azimuth height", PLACED "radius azimuth elevation",
        PLACED "a width height", PLACED "file scale up",         PLACED "radius azimuth elevation"};
    enum { DOME = SCREEN_NONE };
    struct screen screen = {
        .kind = SCREEN_NONE, .across = {-INFINITY, INFINITY}, .up = {-INFINITY, INFINITY}};
    if (!json_present(place))
        return screen;
    json_object(place, PLACED "size radius azimuth height elevation a width file scale up");
    int type =
        json_choice(json_need(place, "type"), SCREEN_PLANE, "plane cylinder sphere parabolic mesh dome");
    json_object(place, keys[type]);
    screen.kind = type == DOME ? SCREEN_SPHERE : (enum screen_kind)type;
    screen.centre_m = json_vec3(json_get(place, "center"), vec3(0, 0, 0), -LARGEST_M, LARGEST_M);
    screen.rig_from_screen = mat3_from_angles(json_angles(place, "yaw"));

    if (screen.kind == SCREEN_PLANE) {
        struct vec2 size_m =
            json_vec2(json_get(place, "size"), (struct vec2){INFINITY, INFINITY}, 0.001, LARGEST_M);
        screen.across = (struct span){-size_m.x / 2, size_m.x / 2};
        screen.up = (struct span){-size_m.y / 2, size_m.y / 2};
    } else if (screen.kind == SCREEN_MESH) {
        read_mesh(place, &screen);
    } else {
        bool parabolic = screen.kind == SCREEN_PARABOLIC;
        screen.radius_m = json_number(json_need(place, parabolic ? "a" : "radius"), 1, 0.01, LARGEST_M);
        screen.across = parabolic ? read_span(json_get(place, "width"), LARGEST_M, 1)
                                  : read_span(json_get(place, "azimuth"), 360, M_PI / 180);
        screen.up = screen.kind == SCREEN_SPHERE ? read_span(json_get(place, "elevation"), 90, M_PI / 180)
                                                 : read_span(json_get(place, "height"), LARGEST_M, 1);
        if (type == DOME && !json_has(place, "elevation"))
            screen.up.low = 0;
        if (screen.kind == SCREEN_SPHERE && screen.up.high > M_PI / 2 - 1e-9) /* the zenith is no edge */
            screen.up.high = INFINITY;
    }
    return screen;
}
