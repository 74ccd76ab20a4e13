#include "vissys/daemon/display/x11_connectors.h"

#include <stdio.h>
#include <stdlib.h>
#include <xcb/dpms.h>
#include <xcb/randr.h>

enum { EDID_WORDS = 32 };

xcb_window_t x11_root(xcb_connection_t *connection, int screen)
{
    xcb_screen_iterator_t screens = xcb_setup_roots_iterator(xcb_get_setup(connection));
    for (; screen > 0 && screens.rem > 1; screen--)
        xcb_screen_next(&screens);
    return screens.data->root;
}

xcb_atom_t x11_atom(xcb_connection_t *connection, const char *name)
{
    xcb_intern_atom_reply_t *reply = xcb_intern_atom_reply(
        connection, xcb_intern_atom(connection, false, (uint16_t)strlen(name), name), NULL);
    xcb_atom_t atom = reply ? reply->atom : XCB_ATOM_NONE;
    free(reply);
    return atom;
}

static bool server_has(xcb_connection_t *connection, xcb_extension_t *extension)
{
    const xcb_query_extension_reply_t *reply = xcb_get_extension_data(connection, extension);
    return reply && reply->present;
}

void x11_watch_connectors(xcb_connection_t *connection, xcb_window_t root)
{
    if (!server_has(connection, &xcb_randr_id))
        return;
    free(xcb_randr_query_version_reply(connection, xcb_randr_query_version(connection, 1, 3), NULL));
    xcb_randr_select_input(connection, root,
                           XCB_RANDR_NOTIFY_MASK_CRTC_CHANGE | XCB_RANDR_NOTIFY_MASK_OUTPUT_CHANGE);
}

static double mode_hz(const xcb_randr_get_screen_resources_current_reply_t *resources, xcb_randr_mode_t id)
{
    const xcb_randr_mode_info_t *modes = xcb_randr_get_screen_resources_current_modes(resources);
    for (const xcb_randr_mode_info_t *mode = modes; mode < modes + resources->num_modes; mode++)
        if (mode->id == id)
            return mode_timing_hz((struct mode_timing){mode->dot_clock, mode->htotal, mode->vtotal,
                                                       mode->mode_flags & XCB_RANDR_MODE_FLAG_INTERLACE,
                                                       mode->mode_flags & XCB_RANDR_MODE_FLAG_DOUBLE_SCAN});
    return 0;
}

static void read_monitor_name(xcb_connection_t *connection, struct connector *connector)
{
    xcb_randr_get_output_property_reply_t *edid = xcb_randr_get_output_property_reply(
        connection,
        xcb_randr_get_output_property(connection, connector->id, x11_atom(connection, "EDID"), XCB_ATOM_ANY,
                                      0, EDID_WORDS, false, false),
        NULL);
    if (edid)
        connector_read_edid(connector, xcb_randr_get_output_property_data(edid),
                            (size_t)xcb_randr_get_output_property_data_length(edid));
    free(edid);
}

static void add_output(xcb_connection_t *connection,
                       const xcb_randr_get_screen_resources_current_reply_t *resources, xcb_randr_output_t id,
                       struct connector_list *out)
{
    xcb_randr_get_output_info_reply_t *output = xcb_randr_get_output_info_reply(
        connection, xcb_randr_get_output_info(connection, id, XCB_CURRENT_TIME), NULL);
    xcb_randr_get_crtc_info_reply_t *crtc = NULL;
    if (output && output->crtc && output->connection != XCB_RANDR_CONNECTION_DISCONNECTED)
        crtc = xcb_randr_get_crtc_info_reply(
            connection, xcb_randr_get_crtc_info(connection, output->crtc, XCB_CURRENT_TIME), NULL);
    if (crtc && crtc->mode && out->count < MAX_CONNECTORS) {
        struct connector *connector = &out->items[out->count++];
        *connector = (struct connector){.area = {crtc->x, crtc->y, crtc->width, crtc->height},
                                        .width_px = crtc->width,
                                        .height_px = crtc->height,
                                        .hz = mode_hz(resources, crtc->mode),
                                        .id = id};
        snprintf(connector->name, sizeof connector->name, "%.*s",
                 xcb_randr_get_output_info_name_length(output),
                 (const char *)xcb_randr_get_output_info_name(output));
        read_monitor_name(connection, connector);
    }
    free(crtc);
    free(output);
}

/* "Current" resources, since asking for the others has the server probe every connector, which stalls them
 * all. */
static void list_outputs(xcb_connection_t *connection, xcb_window_t root, struct connector_list *out)
{
    xcb_randr_get_screen_resources_current_reply_t *resources = xcb_randr_get_screen_resources_current_reply(
        connection, xcb_randr_get_screen_resources_current(connection, root), NULL);
    xcb_randr_get_output_primary_reply_t *primary =
        xcb_randr_get_output_primary_reply(connection, xcb_randr_get_output_primary(connection, root), NULL);
    if (resources && primary) {
        const xcb_randr_output_t *outputs = xcb_randr_get_screen_resources_current_outputs(resources);
        if (primary->output)
            add_output(connection, resources, primary->output, out);
        for (int i = 0; i < resources->num_outputs; i++)
            if (outputs[i] != primary->output)
                add_output(connection, resources, outputs[i], out);
    }
    free(primary);
    free(resources);
}

/* An output that is switched on while it counts as disconnected may not have been probed since its display
 * came.
 */
static void probe_if_stale(xcb_connection_t *connection, xcb_window_t root, uint64_t *driven)
{
    xcb_randr_get_screen_resources_current_reply_t *resources = xcb_randr_get_screen_resources_current_reply(
        connection, xcb_randr_get_screen_resources_current(connection, root), NULL);
    uint64_t driven_before = *driven;
    bool stale = false;
    *driven = 0;
    for (int i = 0; resources && i < resources->num_outputs && i < MAX_CONNECTORS; i++) {
        xcb_randr_output_t id = xcb_randr_get_screen_resources_current_outputs(resources)[i];
        xcb_randr_get_output_info_reply_t *output = xcb_randr_get_output_info_reply(
            connection, xcb_randr_get_output_info(connection, id, XCB_CURRENT_TIME), NULL);
        uint64_t bit = UINT64_C(1) << i;
        if (output && output->crtc) {
            *driven |= bit;
            stale |= !(driven_before & bit) && output->connection == XCB_RANDR_CONNECTION_DISCONNECTED;
        }
        free(output);
    }
    free(resources);
    if (stale)
        free(xcb_randr_get_screen_resources_reply(connection,
                                                  xcb_randr_get_screen_resources(connection, root), NULL));
}

static void list_screen(xcb_connection_t *connection, xcb_window_t root, struct connector_list *out)
{
    xcb_get_geometry_reply_t *size =
        xcb_get_geometry_reply(connection, xcb_get_geometry(connection, root), NULL);
    if (size)
        out->items[out->count++] = (struct connector){.name = "screen",
                                                      .area = {0, 0, size->width, size->height},
                                                      .width_px = size->width,
                                                      .height_px = size->height};
    free(size);
}

static bool displays_are_asleep(xcb_connection_t *connection)
{
    if (!server_has(connection, &xcb_dpms_id))
        return false;
    xcb_dpms_info_reply_t *power = xcb_dpms_info_reply(connection, xcb_dpms_info(connection), NULL);
    bool asleep = power && power->state && power->power_level != XCB_DPMS_DPMS_MODE_ON;
    free(power);
    return asleep;
}

void x11_list_connectors(xcb_connection_t *connection, xcb_window_t root, uint64_t *driven,
                         struct connector_list *out)
{
    for (xcb_generic_event_t *event; (event = xcb_poll_for_event(connection));)
        free(event);
    if (server_has(connection, &xcb_randr_id)) {
        probe_if_stale(connection, root, driven);
        list_outputs(connection, root, out);
    } else {
        list_screen(connection, root, out);
    }
    bool asleep = displays_are_asleep(connection);
    for (int i = 0; i < out->count; i++)
        out->items[i].asleep = asleep;
}
