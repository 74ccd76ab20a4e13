#include "channels/present/present.h"

#include <stdio.h>

enum { STAND_IN_PX = 3 }; /* no power of two, for which llvmpipe compiles another shader */

/* A new eye as the frame's view sees it. */
struct shift {
    struct mat3 view_from_rig;
    struct vec3 travel_m;
};

static struct shift shift_to(const struct present *present, struct pose eye)
{
    const struct frame_texture *frame = present->frame;
    if (present->mode == REPROJECT_OFF)
        eye = frame->eye;
    else if (present->mode == REPROJECT_ROTATION)
        eye.position = frame->eye.position;
    struct mat3 view_from_ecef =
        mat3_transpose(mat3_mul(mat3_from_quat(frame->eye.ecef_from_body), frame->view.rig_from_view));
    return (struct shift){mat3_mul(view_from_ecef, mat3_from_quat(eye.ecef_from_body)),
                          mat3_apply(view_from_ecef, ecef_offset(frame->eye.position, eye.position))};
}

static bool create_points_target(struct gl_target *target, struct frame_capacity size, struct error *err)
{
    return gl_target_init(
        target, &(struct gl_target_desc){size.width_px, size.height_px, {GL_RGBA8}, .depth = true}, err);
}

static bool draw_points(const struct present *present, struct vec3 travel_m, int count, struct error *err)
{
    struct frame_texture *frame = present->frame;
    const struct gl_program *program = gl_program_cached(
        present->programs,
        &(struct gl_program_desc){.vertex = "present/points.vert", .fragment = "present/points.frag"}, err);
    if (!program ||
        (!frame->points.framebuffer && !create_points_target(&frame->points, frame->capacity, err)))
        return false;

    static const float minus_two[4] = {0, 0, 0, 0xc0 / 255.0f}; /* as a packed float: no point fell here */
    struct lens_uniforms lens = view_lens(&frame->view);
    gl_pass_begin(&(struct gl_pass){.target = &frame->points, .program = program, .depth_test = true});
    glClearBufferfv(GL_COLOR, 0, minus_two);
    glClearBufferfv(GL_DEPTH, 0, &(float){1});
    lens_set_uniforms(&lens, program);
    frame_texture_set_uniforms(frame, program);
    gl_set_vec3(program, "u_travel", travel_m);
    glBindVertexArray(0);
    glDrawArrays(GL_POINTS, 0, count);
    return true;
}

static const struct gl_program *begin(const struct present *present, const struct shift *shift, bool movers,
                                      struct error *err)
{
    static const char *const outputs[] = {
        [PRESENT_SIGNAL] = "", [PRESENT_INVERSE_RANGE] = " INVERSE_RANGE", [PRESENT_DEPTH] = " DEPTH"};
    char defines[32];
    snprintf(defines, sizeof defines, "%s%s%s", present->mode == REPROJECT_POINTS ? " POINTS" : "",
             outputs[present->output], movers ? " MOVERS" : "");
    struct warp_shader shader = {present->programs, "present/present.frag", defines, &shift->view_from_rig};
    const struct gl_program *program = warp_pass_begin(present->warp, &present->draw, &shader, err);
    if (program) {
        frame_texture_set_uniforms(present->frame, program);
        gl_set_vec3(program, "u_travel", shift->travel_m);
    }
    return program;
}

/* A mover as shaders/present/movers.glsl takes it, and where on the output it can show. */
struct placed_mover {
    const struct mover *mover;
    struct shift shift;
    double range_m;
    struct pixel_rect bounds;
};

static struct placed_mover place_mover(const struct present *present, int index)
{
    const struct frame_texture *frame = present->frame;
    const struct mover *mover = &frame->movers.items[index];
    struct pose now = present->mode >= REPROJECT_DEPTH ? present->movers[index] : mover->pose;
    struct shift shift = shift_to(present, pose_carried(present->eye, now, mover->pose));

    struct vec3 drawn_rig = mat3_unapply(mat3_from_quat(frame->eye.ecef_from_body),
                                         ecef_offset(frame->eye.position, mover->pose.position));
    struct vec3 centre = vec3_sub(mat3_unapply(frame->view.rig_from_view, drawn_rig), shift.travel_m);
    double blur_rad = 3.0 * fabs(frame->view.right - frame->view.left) / frame->view.width_px;
    double half_angle_rad = asin(fmin(mover->radius_m / vec3_length(centre), 1.0)) + blur_rad;
    struct vec3 axis_rig = vec3_normalize(mat3_unapply(shift.view_from_rig, centre));
    return (struct placed_mover){mover, shift, fmax(vec3_length(drawn_rig), 0.1),
                                 warp_pass_bounds(present->warp, &present->draw, axis_rig, half_angle_rad)};
}

static int place_movers_far_to_near(const struct present *present, struct placed_mover placed[MOVERS_MAX])
{
    int count = 0;
    for (int i = 0; i < present->frame->movers.count; i++) {
        struct placed_mover next = place_mover(present, i);
        if (next.bounds.width == 0)
            continue;
        int at = count++;
        for (; at > 0 && placed[at - 1].range_m < next.range_m; at--)
            placed[at] = placed[at - 1];
        placed[at] = next;
    }
    return count;
}

/* Of all that can show within the bounds. */
static void set_mover_uniforms(const struct gl_program *program, const struct shift *background,
                               const struct placed_mover *placed, int placed_count, struct pixel_rect bounds)
{
    float turns[MOVERS_MAX][3][3], travels[MOVERS_MAX][3], rects[MOVERS_MAX][4], ranges[MOVERS_MAX][2];
    int count = 0;
    for (const struct placed_mover *at = placed; at < placed + placed_count; at++) {
        if (!pixel_rects_overlap(at->bounds, bounds))
            continue;
        struct mat3 turn = mat3_mul(at->shift.view_from_rig, mat3_transpose(background->view_from_rig));
        struct pixel_rect rect = at->mover->rect;
        vec3_store(turns[count][0], turn.x);
        vec3_store(turns[count][1], turn.y);
        vec3_store(turns[count][2], turn.z);
        vec3_store(travels[count], at->shift.travel_m);
        vec3_store(rects[count], vec3(rect.x + 0.5, rect.y + 0.5, rect.x + rect.width - 0.5));
        rects[count][3] = (float)(rect.y + rect.height - 0.5);
        ranges[count][0] = (float)at->range_m;
        ranges[count++][1] = (float)(at->mover->radius_m * 1.05);
    }
    gl_set_int(program, "u_mover_count", count);
    glUniformMatrix3fv(gl_uniform(program, "u_mover_turn"), count, GL_FALSE, turns[0][0]);
    glUniform3fv(gl_uniform(program, "u_mover_travel"), count, travels[0]);
    glUniform4fv(gl_uniform(program, "u_mover_rect"), count, rects[0]);
    glUniform2fv(gl_uniform(program, "u_mover_range"), count, ranges[0]);
}

/* Draws again just the places that hold movers, so the rest of the picture does not pay for them. */
static bool draw_movers(const struct present *present, const struct shift *background, struct error *err)
{
    struct placed_mover placed[MOVERS_MAX];
    int count = place_movers_far_to_near(present, placed);
    if (count == 0)
        return true;
    const struct gl_program *program = begin(present, background, true, err);
    glEnable(GL_SCISSOR_TEST);
    for (int i = 0; program && i < count; i++) {
        struct pixel_rect bounds = placed[i].bounds;
        set_mover_uniforms(program, background, placed, count, bounds);
        glScissor(bounds.x, bounds.y, bounds.width, bounds.height);
        gl_draw_fullscreen();
    }
    return program;
}

bool present_draw(const struct present *present, struct error *err)
{
    struct shift shift = shift_to(present, present->eye);
    frame_texture_aim(present->frame, shift.travel_m);
    int pixels = present->frame->view.width_px * present->frame->view.height_px;
    if (present->mode == REPROJECT_POINTS && !draw_points(present, shift.travel_m, pixels, err))
        return false;
    if (present->output == PRESENT_INVERSE_RANGE)
        warp_draw_clear(&present->draw, GL_PACKED_NAN);
    if (!begin(present, &shift, false, err))
        return false;
    gl_draw_fullscreen();
    return draw_movers(present, &shift, err);
}

bool present_warm_up(const struct present *present, int step, struct error *err)
{
    struct frame_texture *frame = present->frame;
    struct present variant = *present;
    bool movers = step % 2 != 0, points = step / 2 != 0;
    variant.mode = points ? REPROJECT_POINTS : REPROJECT_DEPTH;
    /* The baseline's target is as large as the frame, and few ever use it. A small one stands in. */
    bool stand_in = points && !frame->points.framebuffer && present->mode != REPROJECT_POINTS;
    bool ok = !stand_in ||
              create_points_target(&frame->points, (struct frame_capacity){STAND_IN_PX, STAND_IN_PX}, err);
    ok = ok && (!points || draw_points(&variant, vec3(0, 0, 0), 1, err)) &&
         begin(&variant, &(struct shift){.view_from_rig = MAT3_IDENTITY}, movers, err);
    if (ok)
        gl_draw_fullscreen();
    if (stand_in)
        gl_target_finish(&frame->points);
    return ok;
}
