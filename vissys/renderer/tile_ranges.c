#include "vissys/renderer/tile_ranges.h"

#include <string.h>

bool tile_ranges_init(struct tile_ranges *ranges, int max_height_px, int channel_count, struct error *err)
{
    const char *shader = "frame/tile_ranges.frag";
    return gl_program_init(&ranges->along_rows,
                           &(struct gl_program_desc){.fragment = shader, .defines = "ALONG_ROWS"}, err) &&
           gl_program_init(&ranges->up_columns, &(struct gl_program_desc){.fragment = shader}, err) &&
           gl_target_init(&ranges->rows,
                          &(struct gl_target_desc){FRAME_MAX_TILES, max_height_px, {GL_RG32UI}, false},
                          err) &&
           gl_target_init(
               &ranges->tiles,
               &(struct gl_target_desc){FRAME_MAX_TILES, FRAME_MAX_TILES * channel_count, {GL_RG32UI}, false},
               err);
}

void tile_ranges_finish(struct tile_ranges *ranges)
{
    gl_program_finish(&ranges->along_rows);
    gl_program_finish(&ranges->up_columns);
    gl_target_finish(&ranges->rows);
    gl_target_finish(&ranges->tiles);
}

static void reduce(const struct gl_pass *pass, const struct view *view, GLuint source)
{
    gl_pass_begin(pass);
    gl_set_texture(pass->program, "u_source", GL_TEXTURE_2D, source);
    glUniform2i(gl_uniform(pass->program, "u_image_px"), view->width_px, view->height_px);
    gl_set_int(pass->program, "u_tile_px", frame_tiling(view).side_px);
    gl_set_int(pass->program, "u_first_row", pass->viewport.y);
    gl_draw_fullscreen();
}

static struct pixel_rect tiles_of(int channel, const struct view *view)
{
    struct tiling tiling = frame_tiling(view);
    return (struct pixel_rect){0, channel * FRAME_MAX_TILES, tiling.columns, tiling.rows};
}

void tile_ranges_measure(struct tile_ranges *ranges, int channel, const struct view *view,
                         GLuint inverse_ranges)
{
    struct pixel_rect tiles = tiles_of(channel, view), rows = {0, 0, tiles.width, view->height_px};
    reduce(&(struct gl_pass){.target = &ranges->rows, .program = &ranges->along_rows, .viewport = rows}, view,
           inverse_ranges);
    reduce(&(struct gl_pass){.target = &ranges->tiles, .program = &ranges->up_columns, .viewport = tiles},
           view, ranges->rows.textures[0]);
}

void tile_ranges_read(const struct tile_ranges *ranges, int channel, struct frame *frame)
{
    uint32_t texels[FRAME_MAX_TILES * FRAME_MAX_TILES]
                   [4]; /* the one form of integers that every driver reads */
    struct pixel_rect tiles = tiles_of(channel, &frame->view);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, ranges->tiles.framebuffer);
    glReadPixels(tiles.x, tiles.y, tiles.width, tiles.height, GL_RGBA_INTEGER, GL_UNSIGNED_INT, texels);
    for (int row = 0; row < tiles.height; row++)
        for (int column = 0; column < tiles.width; column++)
            memcpy(&frame->tiles[row][column], texels[row * tiles.width + column], sizeof(struct frame_tile));
}
