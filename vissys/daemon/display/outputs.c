#include "vissys/daemon/display/outputs.h"

#include <SDL.h>
#include <sys/param.h>

#include "vissys/base/clock.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/window.h"
#include "vissys/gl/headless.h"

enum { VSYNC_WARM_UP_SWAPS = 4, VSYNC_TIMED_SWAPS = 8 };

struct output {
    struct outputs *owner;
    struct output *next;
    char name[CHANNEL_NAME_SIZE];
    struct output_desc desc;
    struct window window; /* unused when headless */
    struct gl_target target;
    GLuint capture_buffer;
    struct pixel_rect capture_room, captured;
    int swap_interval;
};

struct outputs {
    struct gl_headless *headless;
    SDL_GLContext context;
    struct output *first;
    struct window_tiling tiling;
    bool vsync;
};

bool outputs_have_display(void)
{
    struct error ignored;
    bool found = windows_init(&ignored);
    windows_finish();
    return found;
}

struct outputs *outputs_create(bool headless, struct error *err)
{
    struct outputs *outputs = allocate(1, sizeof *outputs);
    if (headless ? !(outputs->headless = gl_headless_create(err)) : !windows_init(err))
        outputs_destroy(&outputs);
    return outputs;
}

void outputs_destroy(struct outputs **outputs)
{
    if (!*outputs)
        return;
    if (!(*outputs)->headless)
        windows_finish();
    gl_headless_destroy(&(*outputs)->headless);
    free(*outputs);
    *outputs = NULL;
}

static bool open_window(struct output *output, struct error *err)
{
    struct outputs *outputs = output->owner;
    if (!window_init(&output->window, output->name, &output->desc, &outputs->tiling, err))
        return false;
    if (!outputs->context && (outputs->context = SDL_GL_CreateContext(output->window.handle)))
        gl_prepare_context(SDL_GL_GetProcAddress);
    output->swap_interval = -1;
    return (outputs->context && output_begin(output)) || window_fail_without_gl(err);
}

struct output *output_open(struct outputs *outputs, const char *name, const struct output_desc *desc,
                           struct error *err)
{
    struct output *output = allocate(1, sizeof *output);
    *output = (struct output){.owner = outputs, .next = outputs->first, .desc = *desc};
    snprintf(output->name, sizeof output->name, "%s", name);
    outputs->first = output;
    struct gl_target_desc texture = {desc->width_px, desc->height_px, {GL_RGBA8}, .depth = false};
    if (outputs->headless ? !gl_target_init(&output->target, &texture, err) : !open_window(output, err)) {
        error_prefix(err, "channel \"%s\"", name);
        output_close(&output);
        return NULL;
    }
    output->capture_room = pixel_rect_union(gl_target_rect(&output->target), output->window.expected);
    glGenBuffers(1, &output->capture_buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, output->capture_buffer);
    glBufferData(GL_PIXEL_PACK_BUFFER,
                 (GLsizeiptr)output->capture_room.width * output->capture_room.height * 4, NULL,
                 GL_STREAM_READ);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    return output;
}

void output_close(struct output **output)
{
    if (!*output)
        return;
    struct outputs *outputs = (*output)->owner;
    struct output **link = &outputs->first;
    while (*link != *output)
        link = &(*link)->next;
    *link = (*output)->next;

    if ((*output)->capture_buffer)
        glDeleteBuffers(1, &(*output)->capture_buffer);
    gl_target_finish(&(*output)->target);
    if (outputs->context && outputs->first) {
        SDL_GL_MakeCurrent(outputs->first->window.handle, outputs->context);
    } else if (outputs->context) {
        SDL_GL_DeleteContext(outputs->context);
        outputs->context = NULL;
    }
    window_finish(&(*output)->window);
    free(*output);
    *output = NULL;
}

bool output_matches(const struct output *output, const char *name, const struct output_desc *desc)
{
    const struct output_desc *own = &output->desc;
    return strcmp(output->name, name) == 0 && own->display == desc->display && own->placed == desc->placed &&
           own->x_px == desc->x_px && own->y_px == desc->y_px && own->width_px == desc->width_px &&
           own->height_px == desc->height_px;
}

struct pixel_rect output_rect(const struct output *output)
{
    return gl_target_rect(&output->target);
}

const struct gl_target *output_begin(struct output *output)
{
    if (output->owner->headless)
        return &output->target;
    if (output->window.unplugged || SDL_GL_MakeCurrent(output->window.handle, output->owner->context) != 0)
        return NULL;
    SDL_GL_GetDrawableSize(output->window.handle, &output->target.width_px, &output->target.height_px);
    return &output->target;
}

void output_start_capture(struct output *output)
{
    output->captured = (struct pixel_rect){0, 0, MIN(output->target.width_px, output->capture_room.width),
                                           MIN(output->target.height_px, output->capture_room.height)};
    glBindBuffer(GL_PIXEL_PACK_BUFFER, output->capture_buffer);
    gl_target_read(&output->target, 0, output->captured, gl_offset(0));
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

void output_collect_capture(struct output *output, struct picture *out)
{
    size_t row_size = (size_t)output->captured.width * 4;
    if (row_size == 0)
        return;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, output->capture_buffer);
    const uint8_t *rows = glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0,
                                           (GLsizeiptr)row_size * output->captured.height, GL_MAP_READ_BIT);
    for (int y = 0; rows && y < MIN(out->height_px, output->captured.height); y++)
        memcpy(picture_pixel(out, 0, y), rows + (size_t)y * row_size,
               MIN(row_size, (size_t)out->width_px * 4));
    glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    output->captured = (struct pixel_rect){0};
}

static void swap(struct output *output, int interval)
{
    if (!output_begin(output))
        return;
    if (interval != output->swap_interval) /* it belongs to the window, not to the context */
        SDL_GL_SetSwapInterval(output->swap_interval = interval);
    SDL_GL_SwapWindow(output->window.handle);
    if (interval == 0)
        return;
    /* Drivers wait for the blank either in the swap or when the next back buffer is first needed. */
    gl_pass_begin(&(struct gl_pass){.target = &output->target});
    glClearBufferfv(GL_COLOR, 0, GL_BLACK);
    glFinish();
}

bool outputs_find_vsync(struct outputs *outputs, double refresh_hz)
{
    if (outputs->headless || !outputs->first || !output_begin(outputs->first))
        return false;
    gl_pass_begin(&(struct gl_pass){.target = &outputs->first->target});
    glClearBufferfv(GL_COLOR, 0, GL_BLACK);
    int64_t start_ns = 0;
    for (int i = -VSYNC_WARM_UP_SWAPS; i < VSYNC_TIMED_SWAPS;
         i++) { /* drivers say yes and then do not wait */
        start_ns = i == 0 ? clock_now_ns() : start_ns;
        swap(outputs->first, 1);
    }
    double found_hz = VSYNC_TIMED_SWAPS / seconds_from_ns(clock_now_ns() - start_ns);
    outputs->vsync = SDL_GL_GetSwapInterval() == 1 && fabs(found_hz / refresh_hz - 1.0) < 0.02;
    if (!outputs->vsync)
        log_info("swaps do not wait for a vertical blank at %g Hz (they run at %.0f Hz), so the clock paces",
                 refresh_hz, found_hz);
    return outputs->vsync;
}

void outputs_swap(struct outputs *outputs, struct output *const *shown, int count)
{
    while (count > 0 && shown[count - 1]->window.unplugged)
        count--;
    for (int i = 0; i < count && !outputs->headless; i++)
        swap(shown[i], outputs->vsync && i == count - 1);
}

void outputs_follow_displays(struct outputs *outputs)
{
    for (struct output *output = outputs->first; output; output = output->next)
        window_follow_display(&output->window, output->name, &output->desc);
}
