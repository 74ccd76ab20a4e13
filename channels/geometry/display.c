#include "channels/geometry/display.h"

#include <stdlib.h>

void display_destroy(struct display **display)
{
    if (!*display)
        return;
    for (int i = 0; i < (*display)->channel_count; i++)
        channel_finish(&(*display)->channels[i]);
    triangle_mesh_finish(&(*display)->screen.mesh);
    free(*display);
    *display = NULL;
}
