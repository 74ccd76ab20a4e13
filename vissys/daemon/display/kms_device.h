/* Connectors and refresh counters of a DRM device. Nothing here changes its state or reads its events. */
#pragma once

#include "vissys/daemon/display/connector.h"

/* Those that are connected and have a mode, side by side, as SDL lays them out. */
void kms_list_connectors(int fd, struct connector_list *out);
/* The CRTC that drives a connector now; 0 for none. */
uint32_t kms_find_crtc(int fd, uint32_t connector_id);
/* The CRTC's last refresh. False while it is off. */
bool kms_last_refresh(int fd, uint32_t crtc, int64_t *out_count, int64_t *out_time_ns);
