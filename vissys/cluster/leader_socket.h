/* The leader's ROUTER socket: whose key may connect, and why handshakes fail. */
#pragma once

#include "vissys/config/settings/cluster_settings.h"

struct leader_socket;

/* One connection. A follower that connects again has another. */
struct peer_address {
    size_t size;
    unsigned char bytes[256];
};

enum send_result { SEND_QUEUED, SEND_NO_ROOM, SEND_DISCONNECTED };

/* The settings must outlive it. */
struct leader_socket *leader_socket_create(const struct cluster_settings *settings, struct error *err);
void leader_socket_destroy(struct leader_socket **socket);

void leader_socket_wait(struct leader_socket *socket, int wake_fd, int timeout_ms);
/* Call after each wait. */
void leader_socket_serve_handshakes(struct leader_socket *socket, int64_t now_ns);
/* As transport_receive(). */
bool leader_socket_receive(struct leader_socket *socket, struct peer_address *out_from, struct bytes *out);
/* Never waits. */
enum send_result leader_socket_send(struct leader_socket *socket, const struct peer_address *to,
                                    struct bytes data);

void leader_socket_report(const struct leader_socket *socket, cJSON *object, int64_t now_ns);
