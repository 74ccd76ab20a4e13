/* A renderer writes a frame, changes any bytes of it, and only then takes its checksum. Whatever the daemon
 * accepts must be safe to use, and the next sound frame must get through. Each three bytes are a place and a
 * value. */
#include <stdlib.h>

#include "channels/present/search_start.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/both_ends.h"

static const struct frame_layout LAYOUT = {1, .capacities = {{24, 16}}};

static void change_bytes(struct render_result *result, struct frame *frame, const uint8_t *data, size_t size)
{
    const size_t frame_part = offsetof(struct frame, tiles[2]);
    for (; size >= 3; data += 3, size -= 3) {
        size_t place = (size_t)(data[0] << 8 | data[1]) % (frame_part + sizeof *result);
        if (place < frame_part)
            ((uint8_t *)frame)[place] = data[2];
        else
            ((uint8_t *)result)[place - frame_part] = data[2];
    }
}

static void use(const struct delivery *delivery)
{
    static struct search_start start;
    const struct frame *frame = delivery->frames[0];
    search_start_take(&start, frame);
    search_start_move(&start, vec3(1, 2, 3));

    struct frame_piece pieces[FRAME_MAX_PIECES];
    for (int i = frame_pieces(frame, pieces) - 1; i >= 0; i--) {
        size_t pixels = (size_t)(pieces[i].rect.height - 1) * frame->view.width_px + pieces[i].rect.width;
        if (sizeof *frame + pieces[i].offset + 4 * pixels > frame_size(LAYOUT.capacities[0]))
            abort();
    }
    if (!memchr(delivery->result.gpu.name, '\0', sizeof delivery->result.gpu.name))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct both_ends *ends = both_ends_create(&LAYOUT);
    struct view view = view_frustum((struct frustum){-0.5, 0.5, -0.4, 0.4}, 20, 12);
    for (int round = 0; round < 2; round++) {
        bool is_sound = round > 0;
        struct render_result result = both_ends_begin_job(ends, &view, TRANSPORT_COPIED);
        if (!is_sound)
            change_bytes(&result, ends->renderer.frames[0], data, size);
        renderer_end_publish(&ends->renderer, &result);
        const struct delivery *delivery = daemon_end_receive(ends->daemon);
        if (is_sound && !delivery)
            abort();
        if (delivery && delivery->result.transport != TRANSPORT_TRIAL)
            use(delivery);
        daemon_end_keep(ends->daemon);
    }
    both_ends_destroy(&ends);
    return 0;
}
