/* The bytes of a host's message in CIGI 3.0 to 3.3. */
#pragma once

#include <stddef.h>

#include "vissys/hosts/cigi/packets.h"
#include "vissys/hosts/counters.h"

struct cigi3_decoder {
    struct cigi_format format;
    const uint8_t *next;
    size_t left;
    struct host_counters *counters; /* of what is refused */
};

/* False for a datagram that does not begin as a CIGI 3 message. The data must outlive the decoder. */
bool cigi3_decode_start(struct cigi3_decoder *decoder, const uint8_t *data, size_t size,
                        struct host_counters *counters, struct cigi_ig_control *out_control);

/* Steps over bad packets. False at the end of the message, which a wrong size also is. */
bool cigi3_decode_next(struct cigi3_decoder *decoder, struct cigi_packet *out_packet);
