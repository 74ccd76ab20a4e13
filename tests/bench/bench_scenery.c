/* What scenery adds to the cost of the terrain. Usage: bench_scenery [WIDTH] */
#include <stdio.h>
#include <stdlib.h>

#include "tests/bench/measure.h"
#include "vissys/base/memory.h"
#include "vissys/config/readers.h"
#include "vissys/config/scene/read_scenery.h"
#include "vissys/gl/headless.h"
#include "vissys/renderer/pipeline.h"

enum { ROUNDS = 7 };

struct stage {
    struct site site;
    struct view view;
    struct pose eye;
    struct world_state state;
};

struct show {
    struct stage *stage;
    struct scenery *scenery;
    struct pipeline *pipeline;
    const struct gl_target *target; /* once it is drawn */
    struct weather_layer weather[WEATHER_LAYERS];
};

static void require(bool ok, const struct error *err)
{
    if (!ok) {
        fprintf(stderr, "%s\n", err->message);
        exit(1);
    }
}

static void draw(void *context)
{
    struct show *show = context;
    struct stage *stage = show->stage;
    memcpy(stage->state.weather, show->weather, sizeof show->weather);
    pipeline_prepare(show->pipeline, &stage->state);
    show->target = &pipeline_draw(show->pipeline, &stage->view, false)->target;
    glFinish();
}

/* Without scenery, only the terrain's passes run. */
static struct pipeline *make_pipeline(const struct stage *stage, const struct scenery *scenery)
{
    struct error err;
    struct pipeline_desc desc = {scenery ? NULL : TERRAIN_PASSES,
                                 stage->site.terrain,
                                 scenery,
                                 stage->view.width_px,
                                 stage->view.height_px,
                                 NULL};
    struct pipeline *pipeline = pipeline_create(&desc, &err);
    require(pipeline, &err);
    return pipeline;
}

/* Prints the position that lies at a place in the image, which may be outside it. */
static void print_position(FILE *out, const struct stage *stage, double u, double v, double range_m)
{
    struct vec3 direction = view_direction(&stage->view, (struct vec2){u, v});
    struct vec3 at =
        tangent_from_ecef(stage->site.origin, pose_point(stage->eye, vec3_scale(direction, range_m)));
    fprintf(out, "\"position\": {\"east\": %f, \"north\": %f, \"up\": %f}", at.x, at.y, at.z);
}

struct cast {
    const char *const *forms; /* taken in turn */
    int form_count, objects, lights;
    double range_m; /* negative for behind the eye */
    const char *weather;
};

static char *write_scene(const struct stage *stage, struct cast cast)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fprintf(out, "{\"weather\": {%s}, \"objects\": [", cast.weather ? cast.weather : "");
    int side = (int)ceil(sqrt(cast.objects));
    for (int i = 0; i < cast.objects; i++) {
        int row = i / side;
        fprintf(out, "%s{%s, \"heading\": %d, ", i ? "," : "", cast.forms[i % cast.form_count], i * 37 % 360);
        print_position(out, stage, (i % side + 0.5) / side, (row + 0.5) / side, cast.range_m);
        fputc('}', out);
    }
    fputs("], \"lights\": [", out);
    for (int i = 0; i < cast.lights; i++) {
        fputs(i ? ",{" : "{", out);
        print_position(out, stage, fmod(i * 0.7549, 1.0), fmod(i * 0.5698, 1.0), 900.0);
        fputc('}', out);
    }
    fputs("]}", out);
    fclose(out);
    return text;
}

static struct show make_show(struct stage *stage, struct cast cast)
{
    struct error err;
    struct show show = {.stage = stage};
    char *text = write_scene(stage, cast);
    cJSON *json = json_parse("bench", text, &err);
    require(json, &err);
    show.scenery = scenery_read(json_root(json, "bench", &err), &stage->site, NULL, show.weather);
    require(show.scenery, &err);
    show.pipeline = make_pipeline(stage, show.scenery);
    cJSON_Delete(json);
    free(text);
    return show;
}

/* The share of the pixels that are nearer than any ground. */
static double covered_share(struct show *show)
{
    size_t count = (size_t)show->stage->view.width_px * (size_t)show->stage->view.height_px, covered = 0;
    float *inverse_range = allocate(count, sizeof *inverse_range);
    draw(show);
    gl_target_read(show->target, TARGET_INVERSE_RANGE, gl_target_rect(show->target), inverse_range);
    for (size_t i = 0; i < count; i++)
        covered += inverse_range[i] > 1.0f / 1000.0f;
    free(inverse_range);
    return (double)covered / (double)count;
}

static void set_stage(struct stage *stage, int width_px)
{
    struct error err;
    struct json nothing = json_root(NULL, "bench", &err);
    int height_px = width_px * 9 / 16;
    stage->site.terrain = read_terrain(nothing);
    require(stage->site.terrain, &err);
    struct terrain_extent extent = terrain_extent(stage->site.terrain);
    struct geodetic place = stage->site.origin = extent.centre;
    place.alt_m = extent.highest_m + 800.0;
    stage->eye = pose_from_geodetic(place, (struct angles){0, rad_from_deg(-15), 0});
    stage->view =
        view_frustum((struct frustum){-M_PI / 6, M_PI / 6, -M_PI / 10, M_PI / 10}, width_px, height_px);
    stage->state.environment = read_environment(nothing, extent.centre);
    stage->state.vehicle.pose = stage->eye;
}

int main(int argc, char **argv)
{
    static const char *const MODELS[] = {"\"model\": \"airliner\"", "\"model\": \"hangar\", \"scale\": 0.5",
                                         "\"model\": \"truck\", \"scale\": 3",
                                         "\"model\": \"tower\", \"scale\": 0.6",
                                         "\"model\": \"jet\", \"scale\": 2.5"};
    static const char *const PERTURBED[] = {
        "\"type\": \"quadric\", \"size\": [12, 12, 12], \"coefficients\": [-1,-1,-1,0,0,0,0,0,0,16], "
        "\"perturbations\": [{\"coefficients\": [-1,-1,-1,0,0,0,8,0,0,-13]}]"};
    static const char *const CLOUDS[] = {"\"type\": \"volume\", \"size\": [900, 900, 600]"};
    static struct stage stage;
    struct error err;
    require(gl_headless_create(&err), &err);
    set_stage(&stage, argc > 1 ? clamp_int((int)strtol(argv[1], NULL, 10), 16, 4096) : 1280);

    enum { BARE, EMPTY, IN_VIEW, BUMPY, OUT_OF_VIEW, CROWD, VOLUMES, LAYER, SHOWS };
    struct show shows[SHOWS] = {
        [BARE] = {.stage = &stage, .pipeline = make_pipeline(&stage, NULL)},
        [EMPTY] = make_show(&stage, (struct cast){0}),
        [IN_VIEW] = make_show(&stage, (struct cast){MODELS, 5, 100, 2000, .range_m = 555}),
        [BUMPY] = make_show(&stage, (struct cast){PERTURBED, 1, 100, 2000, .range_m = 280}),
        [OUT_OF_VIEW] = make_show(&stage, (struct cast){MODELS, 5, 1000, .range_m = -600}),
        [CROWD] = make_show(&stage, (struct cast){MODELS, 5, 1000, 2000, .range_m = 1755}),
        [VOLUMES] = make_show(&stage, (struct cast){CLOUDS, 1, 9, .range_m = 3500}),
        [LAYER] = make_show(&stage, (struct cast){.weather = "\"clouds\": [{\"base\": 3000}]"}),
    };
    struct contender contenders[SHOWS];
    for (int i = 0; i < SHOWS; i++)
        contenders[i] = (struct contender){.run = draw, .context = &shows[i]};
    measure_in_turns(contenders, SHOWS, ROUNDS);

    double bare_ms = contenders[BARE].median_ms;
    report_figure("scenery: the terrain alone", bare_ms, "ms");
    report_at_most("scenery: none / terrain", contenders[EMPTY].median_ms / bare_ms, "x", 1.05);
    report_at_least("scenery: image covered by the 100 models", covered_share(&shows[IN_VIEW]), "share", 0.1);
    report_at_most("scenery: 100 models and 2,000 lights / terrain", contenders[IN_VIEW].median_ms / bare_ms,
                   "x", 1.5);
    report_at_least("scenery: image covered by the 100 perturbed quadrics", covered_share(&shows[BUMPY]),
                    "share", 0.1);
    report_at_most("scenery: 100 perturbed quadrics and 2,000 lights / terrain",
                   contenders[BUMPY].median_ms / bare_ms, "x", 1.5);
    report_at_most("scenery: 1,000 models out of view / terrain", contenders[OUT_OF_VIEW].median_ms / bare_ms,
                   "x", 1.1);
    report_figure("scenery: 1,000 smaller models in view / terrain", contenders[CROWD].median_ms / bare_ms,
                  "x");
    report_figure("scenery: 9 cloud volumes / terrain", contenders[VOLUMES].median_ms / bare_ms, "x");
    report_figure("scenery: a cloud layer / terrain", contenders[LAYER].median_ms / bare_ms, "x");
    return 0;
}
