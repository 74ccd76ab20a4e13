/* The daemon's side of the shared images: their memory, their textures, and the proof that they work. */
#pragma once

#include "vissys/frame/contract.h"
#include "vissys/gl/external_memory.h"

/* Adds the images to a layout that has its capacities. Any thread. */
bool shared_frames_allocate(struct frame_layout *layout, const struct gpu_info *gpu, struct error *err);
/* Gives the memory back, but keeps each descriptor's number in use: a renderer may be starting with it. */
void shared_frames_abandon(const struct frame_layout *layout);
void shared_frames_close(struct frame_layout *layout);

/* The rest needs the GL thread. Start with all zeros, and finish even after a failure. */
struct shared_frames {
    struct imported_image images[MAX_SHARED_IMAGES];
};

bool shared_frames_import(struct shared_frames *frames, const struct frame_layout *layout, int channel,
                          struct error *err);
void shared_frames_finish(struct shared_frames *frames);
void shared_frames_planes(const struct shared_frames *frames, const struct frame_layout *layout, int buffer,
                          int channel, GLuint out_planes[PLANE_COUNT]);
/* Whether every image of the buffer shows what a TRANSPORT_TRIAL put there. */
bool shared_frames_verify(const struct shared_frames *frames, const struct frame_layout *layout, int buffer,
                          struct error *err);
