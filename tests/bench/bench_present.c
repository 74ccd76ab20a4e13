/* The present pass at 1280x720 against one plain textured pass, and against the `points` baseline.
 * The channel is the middle one of three overlapping projectors, so it has a mesh and a blend. */
#include <stdlib.h>

#include "channels/present/present.h"
#include "tests/bench/measure.h"
#include "tests/support/synthetic.h"
#include "vissys/frame/margin.h"
#include "vissys/gl/headless.h"

#include "channels/calibration/overlaps.h"
#include "vissys/base/memory.h"
#include "vissys/config/readers.h"

enum { WIDTH = 1280, HEIGHT = 720, ROUNDS = 15 };

#define PROJECTOR(name, yaw)                                                                                 \
    "{\"name\": \"" name                                                                                     \
    "\", \"resolution\": [1280, 720], \"projector\": {\"position\": [0, -0.3, 0.8], \"yaw\": " yaw           \
    ", \"pitch\": -16, \"throw_ratio\": 0.9}}"
static const char RIG[] = "{\"screen\": {\"type\": \"cylinder\", \"radius\": 3}, \"channels\": [" PROJECTOR(
    "left", "-48") "," PROJECTOR("centre", "0") "," PROJECTOR("right", "48") "]}";

static struct error err;

#define require(ok) bench_require(ok, &err)

struct plain {
    struct gl_program program;
    const struct gl_target *target;
    GLuint texture;
};

static void run_plain(void *context)
{
    const struct plain *plain = context;
    gl_pass_begin(&(struct gl_pass){.target = plain->target, .program = &plain->program});
    gl_set_texture(&plain->program, "u_picture", GL_TEXTURE_2D, plain->texture);
    gl_draw_fullscreen();
    glFinish();
}

static void run_present(void *context)
{
    require(present_draw(context, &err));
    glFinish();
}

/* The cheapest kind: 8 bits, bilinear, no conversion of any sort. */
static void make_plain(struct plain *plain, const struct frame *frame)
{
    require(
        gl_program_init(&plain->program, &(struct gl_program_desc){.fragment = "present/plain.frag"}, &err));
    plain->texture = gl_texture_create(GL_RGBA8, frame->view.width_px, frame->view.height_px, GL_LINEAR);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, frame->view.width_px, frame->view.height_px, GL_RGBA,
                    GL_UNSIGNED_BYTE, frame->planes);
}

int main(void)
{
    struct gl_headless *context = gl_headless_create(&err);
    struct display *display = context ? read_display(json_root(cJSON_Parse(RIG), "bench", &err)) : NULL;
    require(display);
    display_compute_blends(display);
    const struct channel *channel = &display->channels[1];

    /* 100 ms at 100 m/s and 20 degrees a second. */
    struct pose from = synthetic_pose(vec3(-30, 0, 70), 0, -5), to = synthetic_pose(vec3(-30, 10, 70), 2, -5);
    struct frame_capacity capacity = margin_capacity(&channel->view, gl_max_image_px());
    struct view wider =
        margin_apply(&channel->view, &(struct margin_plan){from, to, 70, rad_from_deg(1.5)}, capacity);
    struct frame *frame = synthetic_frame(&wider, from);

    struct gl_target target;
    struct gl_program_cache programs = {0};
    require(gl_target_init(&target, &(struct gl_target_desc){WIDTH, HEIGHT, {GL_RGBA8}, false}, &err));
    struct present depth = {
        .programs = &programs,
        .warp = warp_pass_create(channel, &err),
        .draw = {.target = &target, .view = channel->view, .black_lift = display->black_lift},
        .frame = frame_texture_create(capacity, &err),
        .mode = REPROJECT_DEPTH,
        .eye = to};
    require(depth.warp && depth.frame);
    frame_texture_upload(depth.frame, frame, frame->planes);
    struct present points = depth;
    points.mode = REPROJECT_POINTS;
    struct plain plain = {.target = &target};
    make_plain(&plain, frame);

    struct contender race[] = {{run_plain, &plain, 0}, {run_present, &depth, 0}, {run_present, &points, 0}};
    measure_in_turns(race, COUNT_OF(race), ROUNDS);
    report_figure("one plain textured pass, 1280x720", race[0].median_ms, "ms");
    report_figure("reproject, warp and blend", race[1].median_ms, "ms");
    report_figure("the same with points", race[2].median_ms, "ms");
    report_at_most("present / plain pass", race[1].median_ms / race[0].median_ms, "x", 3);
    report_at_most("present / points", race[1].median_ms / race[2].median_ms, "x", 0.125);
    free(frame);
    return 0;
}
