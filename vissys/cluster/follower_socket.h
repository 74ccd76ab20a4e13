/* A follower's DEALER socket. It connects again after any failure, and finds out what the failure was. */
#pragma once

#include "vissys/config/settings/cluster_settings.h"

struct follower_socket;

struct connection_fault {
    bool refused;     /* by a leader; otherwise none was found */
    char reason[400]; /* a refusal's goes on from "it"; empty if there is no fault, or only silence */
};

/* The settings must outlive it. */
struct follower_socket *follower_socket_create(const struct cluster_settings *settings, struct error *err);
void follower_socket_destroy(struct follower_socket **socket);

void follower_socket_wait(struct follower_socket *socket, int wake_fd, int timeout_ms);
/* Call after each wait. Returns why the last try to connect failed. */
const struct connection_fault *follower_socket_update(struct follower_socket *socket, int64_t now_ns);
/* As transport_receive(). */
bool follower_socket_receive(struct follower_socket *socket, struct bytes *out);
/* Never waits. False if there is no connection, or no room. */
bool follower_socket_send(struct follower_socket *socket, struct bytes data);
