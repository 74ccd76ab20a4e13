/* Wavefront OBJ, as a screen's shape or as a warp. Normals and materials are ignored. */
#pragma once

#include "channels/geometry/triangle_mesh.h"
#include "channels/geometry/warp.h"

bool obj_parse_screen(const char *name, struct bytes file, struct mat3 screen_from_file,
                      struct triangle_mesh *out, struct error *err);
bool obj_load_screen(const char *path, struct mat3 screen_from_file, struct triangle_mesh *out,
                     struct error *err);

/* `v` is the place on the projector in -1..1, and `vt` the place in the view. */
bool obj_parse_warp(const char *name, struct bytes file, struct warp *out, struct error *err);
