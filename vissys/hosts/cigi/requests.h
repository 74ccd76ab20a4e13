/* When the host's requests are due, and the responses that wait for a message. */
#pragma once

#include "vissys/hosts/cigi/queries.h"

enum { CIGI_MAX_PERIODIC = 1024, CIGI_MAX_RESPONSES = 8192 };

struct cigi_requests;

struct cigi_requests *cigi_requests_create(struct cigi_queries *queries, struct host_counters *counters);
void cigi_requests_destroy(struct cigi_requests **requests);
void cigi_requests_reset(struct cigi_requests *requests);

/* Takes a packet with a request. `frame` is the number of our next Start of Frame. */
void cigi_requests_add(struct cigi_requests *requests, const struct cigi_packet *packet, uint32_t frame);
/* Ends the periodic requests that name the entity. */
void cigi_requests_cancel_for(struct cigi_requests *requests, uint16_t entity_id);
int cigi_requests_periodic_count(const struct cigi_requests *requests);

/* After each message, since a later packet in it may yet move a request's entity. */
void cigi_requests_serve_new(struct cigi_requests *requests, uint32_t host_frame);
void cigi_requests_serve_periodic(struct cigi_requests *requests, uint32_t frame, uint32_t host_frame);

/* The oldest waiting response, or NULL. */
const struct cigi_response *cigi_requests_peek_response(const struct cigi_requests *requests);
void cigi_requests_pop_response(struct cigi_requests *requests);
