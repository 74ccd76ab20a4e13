#include "vissys/hosts/cigi/requests.h"

#include <assert.h>
#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/hosts/cigi/coordinates.h"

/* As many as a message can hold: no version has a shorter request. */
enum { SHORTEST_REQUEST_BYTES = 32, MAX_NEW = CIGI_MAX_MESSAGE / SHORTEST_REQUEST_BYTES };

struct entry {
    struct cigi_request request;
    bool in_range; /* or else its response is "not valid" */
    uint32_t due_frame;
};

struct cigi_requests {
    struct cigi_queries *queries;
    struct host_counters *counters;
    int new_count, periodic_count;
    struct entry new_entries[MAX_NEW], periodic[CIGI_MAX_PERIODIC];
    int first_response, response_count;
    struct cigi_response responses[CIGI_MAX_RESPONSES]; /* a ring */
};

struct cigi_requests *cigi_requests_create(struct cigi_queries *queries, struct host_counters *counters)
{
    struct cigi_requests *requests = allocate(1, sizeof *requests);
    requests->queries = queries;
    requests->counters = counters;
    return requests;
}

void cigi_requests_destroy(struct cigi_requests **requests)
{
    free(*requests);
    *requests = NULL;
}

void cigi_requests_reset(struct cigi_requests *requests)
{
    requests->new_count = 0;
    requests->periodic_count = 0;
    requests->response_count = 0;
}

/* Gives the count if there is none. Heights have one space of IDs, and lines of sight another. */
static int find_periodic(const struct cigi_requests *requests, const struct cigi_request *request)
{
    for (int i = 0; i < requests->periodic_count; i++) {
        const struct cigi_request *old = &requests->periodic[i].request;
        if (old->id == request->id && cigi_asks_height(old) == cigi_asks_height(request))
            return i;
    }
    return requests->periodic_count;
}

static void remove_periodic(struct cigi_requests *requests, int index)
{
    requests->periodic[index] = requests->periodic[--requests->periodic_count];
}

static void schedule(struct cigi_requests *requests, const struct entry *entry)
{
    int index = find_periodic(requests, &entry->request);
    bool known = index < requests->periodic_count;
    if (entry->request.period_frames == 0) {
        if (known)
            remove_periodic(requests, index);
    } else if (known) {
        requests->periodic[index] = *entry;
    } else if (requests->periodic_count < CIGI_MAX_PERIODIC) {
        requests->periodic[requests->periodic_count++] = *entry;
    } else {
        counters_reject(requests->counters, REJECT_LIMIT,
                        "request %d is past the limit of %d periodic ones, and is answered once",
                        entry->request.id, CIGI_MAX_PERIODIC);
    }
}

void cigi_requests_add(struct cigi_requests *requests, const struct cigi_packet *packet, uint32_t frame)
{
    const struct cigi_request *request = &packet->request;
    struct entry entry = {.request = *request, .due_frame = frame + (uint32_t)request->period_frames};
    entry.in_range = cigi_check_point(requests->counters, packet->id, request->source);
    entry.in_range &= cigi_check_point(requests->counters, packet->id, request->destination);
    schedule(requests, &entry);
    assert(requests->new_count < MAX_NEW);
    requests->new_entries[requests->new_count++] = entry;
}

void cigi_requests_cancel_for(struct cigi_requests *requests, uint16_t entity_id)
{
    for (int i = requests->periodic_count - 1; i >= 0; i--) {
        const struct cigi_request *request = &requests->periodic[i].request;
        if (request->source.entity_id == entity_id || request->destination.entity_id == entity_id)
            remove_periodic(requests, i);
    }
}

int cigi_requests_periodic_count(const struct cigi_requests *requests)
{
    return requests->periodic_count;
}

static void serve(struct cigi_requests *requests, const struct entry *entry, uint32_t host_frame)
{
    if (requests->response_count == CIGI_MAX_RESPONSES) {
        counters_reject(requests->counters, REJECT_LIMIT, "request %d is dropped: %d responses are waiting",
                        entry->request.id, CIGI_MAX_RESPONSES);
        return;
    }
    int index = (requests->first_response + requests->response_count++) % CIGI_MAX_RESPONSES;
    struct cigi_response *response = &requests->responses[index];
    if (entry->in_range)
        *response = cigi_queries_respond(requests->queries, &entry->request);
    else
        *response = cigi_empty_response(&entry->request);
    response->host_frame = host_frame;
}

void cigi_requests_serve_new(struct cigi_requests *requests, uint32_t host_frame)
{
    for (int i = 0; i < requests->new_count; i++)
        serve(requests, &requests->new_entries[i], host_frame);
    requests->new_count = 0;
}

void cigi_requests_serve_periodic(struct cigi_requests *requests, uint32_t frame, uint32_t host_frame)
{
    for (int i = 0; i < requests->periodic_count; i++) {
        struct entry *entry = &requests->periodic[i];
        if ((int32_t)(frame - entry->due_frame) < 0)
            continue;
        entry->due_frame = frame + (uint32_t)entry->request.period_frames;
        serve(requests, entry, host_frame);
    }
}

const struct cigi_response *cigi_requests_peek_response(const struct cigi_requests *requests)
{
    return requests->response_count > 0 ? &requests->responses[requests->first_response] : NULL;
}

void cigi_requests_pop_response(struct cigi_requests *requests)
{
    requests->first_response = (requests->first_response + 1) % CIGI_MAX_RESPONSES;
    requests->response_count--;
}
