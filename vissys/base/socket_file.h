/* A socket as a name in the file system: claiming it, and finding it. Paths may be of any length. */
#pragma once

#include <sys/stat.h>

#include "vissys/base/error.h"

enum { SOCKET_FOR_OWNER = S_IRUSR | S_IWUSR };

struct socket_file {
    char *path; /* NULL while there is none */
    int fd;     /* listening */
};

/* Replaces a socket that a dead daemon left, and nothing else. Messages name `setting` as what to change. */
bool socket_file_claim(struct socket_file *file, const char *path, const char *setting, mode_t mode,
                       struct error *err);
/* In the user's runtime folder, under a name that no other daemon has. `settings_path` may be NULL. */
bool socket_file_claim_default(struct socket_file *file, const char *settings_path, struct error *err);
void socket_file_release(struct socket_file *file);

/* Both give -1 on failure. The second finds the one daemon with a default socket, among those started with
 * these settings unless they are NULL. */
int socket_file_connect(const char *path, struct error *err);
int socket_file_connect_default(const char *settings_path, struct error *err);
