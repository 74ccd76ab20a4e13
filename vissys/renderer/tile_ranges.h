/* What frame_measure_tiles() finds, for planes that stay on the GPU. Only the tiles are read back. */
#pragma once

#include "vissys/frame/frame.h"
#include "vissys/gl/gl.h"

/* Start with all zeros, and finish even after a failure. */
struct tile_ranges {
    struct gl_program along_rows, up_columns;
    struct gl_target rows, tiles;
};

bool tile_ranges_init(struct tile_ranges *ranges, int max_height_px, int channel_count, struct error *err);
void tile_ranges_finish(struct tile_ranges *ranges);

/* The texture holds the bits of floats. */
void tile_ranges_measure(struct tile_ranges *ranges, int channel, const struct view *view,
                         GLuint inverse_ranges);
void tile_ranges_read(const struct tile_ranges *ranges, int channel, struct frame *frame);
