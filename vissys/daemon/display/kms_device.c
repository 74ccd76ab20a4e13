#include "vissys/daemon/display/kms_device.h"

#include <stdio.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

static uint32_t crtc_of(int fd, const drmModeConnector *connector)
{
    drmModeEncoder *encoder = connector->encoder_id ? drmModeGetEncoder(fd, connector->encoder_id) : NULL;
    uint32_t crtc = encoder ? encoder->crtc_id : 0;
    drmModeFreeEncoder(encoder);
    return crtc;
}

/* As SDL chooses: the mode that is set, or else the preferred one. */
static drmModeModeInfo mode_of(int fd, const drmModeConnector *connector)
{
    drmModeModeInfo mode = connector->modes[0];
    for (int i = connector->count_modes - 1; i >= 0; i--)
        if (connector->modes[i].type & DRM_MODE_TYPE_PREFERRED)
            mode = connector->modes[i];
    uint32_t crtc_id = crtc_of(fd, connector);
    drmModeCrtc *crtc = crtc_id ? drmModeGetCrtc(fd, crtc_id) : NULL;
    if (crtc && crtc->mode_valid)
        mode = crtc->mode;
    drmModeFreeCrtc(crtc);
    return mode;
}

static void read_monitor_name(int fd, const drmModeConnector *connector, struct connector *out)
{
    for (int i = 0; i < connector->count_props; i++) {
        drmModePropertyRes *property = drmModeGetProperty(fd, connector->props[i]);
        drmModePropertyBlobRes *edid = NULL;
        if (property && strcmp(property->name, "EDID") == 0 && connector->prop_values[i])
            edid = drmModeGetPropertyBlob(fd, (uint32_t)connector->prop_values[i]);
        if (edid)
            connector_read_edid(out, edid->data, edid->length);
        drmModeFreePropertyBlob(edid);
        drmModeFreeProperty(property);
    }
}

static struct connector describe(int fd, const drmModeConnector *connector, int left_px)
{
    drmModeModeInfo mode = mode_of(fd, connector);
    struct mode_timing timing = {mode.clock * 1e3, mode.htotal, mode.vtotal,
                                 mode.flags & DRM_MODE_FLAG_INTERLACE, mode.flags & DRM_MODE_FLAG_DBLSCAN};
    struct connector found = {.area = {left_px, 0, mode.hdisplay, mode.vdisplay},
                              .width_px = mode.hdisplay,
                              .height_px = mode.vdisplay,
                              .hz = mode_timing_hz(timing),
                              .id = connector->connector_id};
    const char *type = drmModeGetConnectorTypeName(connector->connector_type);
    snprintf(found.name, sizeof found.name, "%s-%u", type ? type : "Unknown", connector->connector_type_id);
    read_monitor_name(fd, connector, &found);
    return found;
}

/* A probe can stall the other displays' flips, so it is kept for a connector whose modes nobody has read yet.
 */
static drmModeConnector *get_connector(int fd, uint32_t id)
{
    drmModeConnector *connector = drmModeGetConnectorCurrent(fd, id);
    if (!connector || connector->connection != DRM_MODE_CONNECTED || connector->count_modes > 0)
        return connector;
    drmModeFreeConnector(connector);
    return drmModeGetConnector(fd, id);
}

void kms_list_connectors(int fd, struct connector_list *out)
{
    drmModeRes *resources = drmModeGetResources(fd);
    int left_px = 0;
    for (int i = 0; resources && i < resources->count_connectors && out->count < MAX_CONNECTORS; i++) {
        drmModeConnector *connector = get_connector(fd, resources->connectors[i]);
        if (connector && connector->connection == DRM_MODE_CONNECTED && connector->count_modes > 0) {
            out->items[out->count] = describe(fd, connector, left_px);
            left_px += out->items[out->count++].width_px;
        }
        drmModeFreeConnector(connector);
    }
    drmModeFreeResources(resources);
}

uint32_t kms_find_crtc(int fd, uint32_t connector_id)
{
    drmModeConnector *connector = drmModeGetConnectorCurrent(fd, connector_id);
    uint32_t crtc = connector ? crtc_of(fd, connector) : 0;
    drmModeFreeConnector(connector);
    return crtc;
}

bool kms_last_refresh(int fd, uint32_t crtc, int64_t *out_count, int64_t *out_time_ns)
{
    uint64_t count = 0, time_ns = 0;
    if (drmCrtcGetSequence(fd, crtc, &count, &time_ns) != 0)
        return false;
    *out_count = (int64_t)count;
    *out_time_ns = (int64_t)time_ns;
    return true;
}
