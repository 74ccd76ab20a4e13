#include "vissys/control/http.h"

#include <errno.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdlib.h>
#include <unistd.h>

#include "vissys/base/asset.h"
#include "vissys/base/memory.h"
#include "vissys/base/priority.h"
#include "vissys/base/text.h"
#include "vissys/control/connection_table.h"
#include "vissys/control/guard.h"
#include "vissys/control/message.h"

enum { BACKLOG = 256, MAX_CONNECTIONS = 4 * CONNECTION_TABLE_SIZE, PATIENCE_S = 10, HEADER_BYTES = 32768 };

struct http {
    struct control *control;
    const struct control_settings *settings;
    int listening_fd; /* -1 once the server has taken it over */
    struct MHD_Daemon *server;
    struct connection_table connections;
};

struct request {
    struct http *http;
    struct MHD_Connection *connection;
    const struct control_command *command;
    const struct asset *asset; /* in place of a command */
    size_t size;
    char body[MESSAGE_MAX_BYTES];
};

static int socket_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

static const char *header(const struct request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

/* Takes over the body. */
static enum MHD_Result respond(const struct request *request, unsigned status, const char *media_type,
                               struct bytes body)
{
    struct MHD_Response *response =
        MHD_create_response_from_buffer(body.size, body.data, MHD_RESPMEM_MUST_FREE);
    MHD_add_response_header(response, "Content-Type", media_type);
    MHD_add_response_header(response, "Cache-Control", "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(
        response, "Content-Security-Policy",
        "default-src 'self'; img-src 'self' blob:; frame-ancestors 'none'; base-uri 'none'");
    if (status == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(response, "WWW-Authenticate", "Bearer");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, "Allow",
                                request->command && request->command->effect >= COMMAND_ACTS ? "POST"
                                                                                             : "GET, HEAD");
    connection_table_set_phase(&request->http->connections, socket_of(request->connection),
                               CONNECTION_SENDING);
    enum MHD_Result result = MHD_queue_response(request->connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result refuse(const struct request *request, unsigned status, const char *reason)
{
    char *valid = string_format("%.*s", (int)text_valid_length(reason, strlen(reason)), reason);
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "error", valid);
    char *text = cJSON_PrintUnformatted(json);
    cJSON_Delete(json);
    free(valid);
    return respond(request, status, "application/json", (struct bytes){text, strlen(text)});
}

static void route(struct request *request, const char *url)
{
    if (strncmp(url, "/api/", 5) == 0 || strcmp(url, "/metrics") == 0) {
        request->command = control_command_named(url[1] == 'a' ? url + 5 : url + 1);
        return;
    }
    char *name = string_format("vissys/control/console%s", strcmp(url, "/") == 0 ? "/index.html" : url);
    request->asset = asset_find(name);
    free(name);
}

static void find_own_address(int fd, char *out, size_t size)
{
    static const char mapped[] = "::ffff:";
    struct sockaddr_storage address;
    socklen_t length = sizeof address;
    if (getsockname(fd, (struct sockaddr *)&address, &length) != 0 ||
        getnameinfo((struct sockaddr *)&address, length, out, (socklen_t)size, NULL, 0, NI_NUMERICHOST) != 0)
        snprintf(out, size, "localhost");
    if (strncmp(out, mapped, strlen(mapped)) == 0) /* an IPv4 client of an IPv6 socket */
        memmove(out, out + strlen(mapped), strlen(out) - strlen(mapped) + 1);
}

static bool method_suits(const struct request *request, const char *method)
{
    if (strcmp(method, "POST") == 0)
        return request->command;
    return words_index("GET HEAD", method) >= 0 &&
           (!request->command || request->command->effect < COMMAND_ACTS);
}

/* On the headers alone, before any of a body is read. The page holds nothing secret, and asks for the token.
 */
static enum MHD_Result screen(const struct request *request, const char *method)
{
    char address[NI_MAXHOST];
    find_own_address(socket_of(request->connection), address, sizeof address);
    const struct caller caller = {header(request, "Host"), header(request, "Origin"),
                                  header(request, "Sec-Fetch-Site"), header(request, "Authorization"),
                                  address};
    const char *refusal = guard_refusal(request->http->settings, &caller, request->asset);
    const char *length = header(request, "Content-Length");
    if (refusal)
        return refuse(request, MHD_HTTP_FORBIDDEN, refusal);
    if (!request->asset && !guard_accepts_token(request->http->settings, &caller))
        return refuse(request, MHD_HTTP_UNAUTHORIZED, "expected the header Authorization: Bearer TOKEN");
    if (!request->asset && !request->command)
        return refuse(request, MHD_HTTP_NOT_FOUND, "no such page or command");
    if (!method_suits(request, method))
        return refuse(request, MHD_HTTP_METHOD_NOT_ALLOWED, "use GET to read and POST to act");
    if (length && strtoull(length, NULL, 10) > MESSAGE_MAX_BYTES)
        return refuse(request, MHD_HTTP_CONTENT_TOO_LARGE, "the body is too large");
    return MHD_YES;
}

static enum MHD_Result serve_asset(const struct request *request)
{
    const struct asset *asset = request->asset;
    const char *media_type = path_ends_with(asset->name, ".js")    ? "text/javascript; charset=utf-8"
                             : path_ends_with(asset->name, ".css") ? "text/css; charset=utf-8"
                             : path_ends_with(asset->name, ".svg") ? "image/svg+xml"
                                                                   : "text/html; charset=utf-8";
    return respond(request, MHD_HTTP_OK, media_type,
                   (struct bytes){string_format("%s", asset->data), asset->size});
}

static enum MHD_Result add_query_argument(void *arguments, enum MHD_ValueKind kind, const char *key,
                                          const char *value)
{
    (void)kind;
    cJSON_AddStringToObject(arguments, key, value ? value : "");
    return MHD_YES;
}

static enum MHD_Result serve_command(const struct request *request)
{
    struct error err;
    cJSON *arguments = message_parse(request->body, request->size, &err);
    if (cJSON_IsObject(arguments) && request->command->effect != COMMAND_READS)
        MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, add_query_argument, arguments);
    struct reply reply = arguments ? control_execute(request->http->control, request->command, arguments)
                                   : reply_from_error(&err);
    cJSON_Delete(arguments);
    if (reply.code == ERR_NONE)
        return respond(request, MHD_HTTP_OK, reply.media_type, reply.body);
    unsigned status = reply.code == ERR_FAILED  ? MHD_HTTP_CONFLICT
                      : reply.code < ERR_SYSTEM ? MHD_HTTP_BAD_REQUEST
                                                : MHD_HTTP_SERVICE_UNAVAILABLE;
    enum MHD_Result result = refuse(request, status, reply.body.data);
    free(reply.body.data);
    return result;
}

/* A body in chunks declares no length, and can be refused only at its end. One that goes on is cut off. */
static enum MHD_Result take_piece(struct request *request, const char *piece, size_t *piece_size)
{
    if (request->size + *piece_size <= sizeof request->body)
        memcpy(request->body + request->size, piece, *piece_size);
    request->size += *piece_size;
    *piece_size = 0;
    return request->size <= 64 * sizeof request->body ? MHD_YES : MHD_NO;
}

/* Called with the headers, then with each piece of the body, then once more. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *piece,
                                  size_t *piece_size, void **state)
{
    (void)version;
    struct request *request = *state;
    if (!request) {
        *state = request = allocate(1, sizeof *request);
        request->http = context;
        request->connection = connection;
        route(request, url);
        return screen(request, method);
    }
    if (*piece_size > 0)
        return take_piece(request, piece, piece_size);
    if (request->size > sizeof request->body)
        return refuse(request, MHD_HTTP_CONTENT_TOO_LARGE, "the body is too large");
    connection_table_throttle(&request->http->connections, socket_of(connection));
    return request->asset ? serve_asset(request) : serve_command(request);
}

static void on_request_end(void *context, struct MHD_Connection *connection, void **state,
                           enum MHD_RequestTerminationCode why)
{
    (void)why;
    struct http *http = context;
    connection_table_set_phase(&http->connections, socket_of(connection), CONNECTION_RECEIVING);
    free(*state);
    *state = NULL;
}

/* On the thread that accepts connections and starts theirs. */
static void on_connection(void *context, struct MHD_Connection *connection, void **state,
                          enum MHD_ConnectionNotificationCode event)
{
    (void)state;
    struct http *http = context;
    thread_set_niceness(NICENESS_CONTROL);
    if (event == MHD_CONNECTION_NOTIFY_STARTED)
        connection_table_add(&http->connections, socket_of(connection));
    else
        connection_table_set_phase(&http->connections, socket_of(connection), CONNECTION_CLOSED);
}

static int listen_at(const struct endpoint *endpoint, struct error *err)
{
    char port[16];
    snprintf(port, sizeof port, "%d", endpoint->port);
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    struct addrinfo *address = NULL;
    int fd = getaddrinfo(endpoint->name, port, &hints, &address) == 0
                 ? socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)
                 : -1;
    bool ok = fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
              bind(fd, address->ai_addr, address->ai_addrlen) == 0 && listen(fd, BACKLOG) == 0;
    if (!ok)
        error_set(err, ERR_SYSTEM, "control.http: cannot listen on %s port %s: %s", endpoint->name, port,
                  strerror(errno));
    if (!ok && fd >= 0)
        close(fd);
    if (address)
        freeaddrinfo(address);
    return ok ? fd : -1;
}

struct http *http_create(struct control *control, const struct control_settings *settings, struct error *err)
{
    int fd = listen_at(&settings->http, err);
    if (fd < 0)
        return NULL;
    struct http *http = allocate(1, sizeof *http);
    *http = (struct http){.control = control, .settings = settings, .listening_fd = fd};
    connection_table_init(&http->connections);
    return http;
}

bool http_start(struct http *http, struct error *err)
{
    // clang-format off
    http->server = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, on_request, http,
        MHD_OPTION_LISTEN_SOCKET, http->listening_fd,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)PATIENCE_S,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HEADER_BYTES,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, http,
        MHD_OPTION_NOTIFY_COMPLETED, on_request_end, http,
        MHD_OPTION_END);
    // clang-format on
    if (!http->server)
        return fail(err, ERR_SYSTEM, "cannot start the HTTP server");
    http->listening_fd = -1;
    const struct endpoint *at = &http->settings->http;
    bool is_v6 = strchr(at->name, ':');
    log_info("the console is at http://%s%s%s:%d/", is_v6 ? "[" : "", at->name, is_v6 ? "]" : "", at->port);
    return true;
}

void http_destroy(struct http **http)
{
    struct http *self = *http;
    if (!self)
        return;
    connection_table_clear(&self->connections);
    if (self->server)
        MHD_stop_daemon(self->server);
    else
        close(self->listening_fd);
    connection_table_finish(&self->connections);
    free(self);
    *http = NULL;
}
