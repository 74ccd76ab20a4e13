/* The bytes of a message to the host in CIGI 3.0 to 3.3. */
#pragma once

#include <stddef.h>

#include "vissys/hosts/cigi/packets.h"

struct cigi3_encoder {
    struct cigi_format format;
    uint8_t *message;
    size_t size; /* so far */
};

struct cigi3_encoder cigi3_encode_start(struct cigi_format format, const struct cigi_start_of_frame *start,
                                        uint8_t out_message[CIGI_MAX_MESSAGE]);

/* False if the message is full. */
bool cigi3_encode_response(struct cigi3_encoder *encoder, const struct cigi_response *response);
