/* What crosses the control socket. A request is one line of JSON, {"command": NAME, "arguments": {...}}.
 * The reply is a line with an error code (0 for none) and the size of the body, and then the body. */
#pragma once

#include "vissys/control/commands.h"

enum { MESSAGE_MAX_BYTES = 16384 };

/* JSON from a client, on either transport. An empty text is an empty object. */
cJSON *message_parse(const void *data, size_t size, struct error *err);
/* NULL if the request names none. `out_arguments` points into the request, and may become NULL. */
const struct control_command *message_read_request(const cJSON *request, const cJSON **out_arguments,
                                                   struct error *err);

/* The arguments that a command line's words stand for: the command's operands in order, then key=value. */
cJSON *message_arguments_from_words(const struct control_command *command, int count, char *const *words,
                                    struct error *err);

/* For the daemon. The first gives NULL, and sets the error, unless a whole line arrives. */
cJSON *message_receive_request(int fd, struct error *err);
void message_send_reply(int fd, const struct reply *reply);

/* For the client: the daemon's error becomes ours. Takes over the arguments. A NUL follows the body. */
bool message_exchange(int fd, const struct control_command *command, cJSON *arguments, struct bytes *out_body,
                      struct error *err);
