#include "vissys/control/message.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/config/scene/read_position.h"

static const char *const SOURCE = "request";

cJSON *message_parse(const void *data, size_t size, struct error *err)
{
    if (size == 0)
        return cJSON_CreateObject();
    char *text = text_decode(SOURCE, data, size, err);
    cJSON *json = text ? json_parse(SOURCE, text, err) : NULL;
    free(text);
    return json;
}

const struct control_command *message_read_request(const cJSON *request, const cJSON **out_arguments,
                                                   struct error *err)
{
    struct json root = json_object(json_root(request, SOURCE, err), "command arguments");
    const char *name = json_string(json_need(root, "command"), "");
    *out_arguments = json_get(root, "arguments").item;
    return json_ok(root) ? control_command_find(name, err) : NULL;
}

/* on, off, a number, numbers between commas, a pose's pairs, or else text. */
static cJSON *value_from_word(const char *key, const char *word, struct error *err)
{
    if (strcmp(key, "channel") == 0)
        return cJSON_CreateString(word);
    if (strchr(word, '='))
        return site_parse_pairs(key, word, err);
    int truth = words_index("off on", word);
    if (truth >= 0 && strcmp(key, "mode") != 0)
        return cJSON_CreateBool(truth);
    double number;
    if (text_to_number(word, &number))
        return cJSON_CreateNumber(number);
    char *list = string_format("[%s]", word);
    cJSON *numbers = cJSON_Parse(list);
    free(list);
    return numbers ? numbers : cJSON_CreateString(word);
}

cJSON *message_arguments_from_words(const struct control_command *command, int count, char *const *words,
                                    struct error *err)
{
    cJSON *arguments = cJSON_CreateObject();
    for (int i = 0; i < count; i++) {
        const char *equals = strchr(words[i], '=');
        char key[64];
        cJSON *value = NULL;
        if (i < command->operand_count) {
            value = value_from_word(words_at(command->keys, i, key, sizeof key), words[i], err);
        } else if (equals) {
            snprintf(key, sizeof key, "%.*s", (int)(equals - words[i]), words[i]);
            value = value_from_word(key, equals + 1, err);
        } else {
            error_set(err, ERR_USAGE, "unexpected argument \"%s\"; expected: %s %s", words[i], command->name,
                      command->usage);
        }
        if (!value) {
            cJSON_Delete(arguments);
            return NULL;
        }
        cJSON_AddItemToObject(arguments, key, value);
    }
    return arguments;
}

static ssize_t receive_some(int fd, char *data, size_t size)
{
    ssize_t count;
    do
        count = recv(fd, data, size, 0);
    while (count < 0 && errno == EINTR);
    return count;
}

static void send_all(int fd, const char *data, size_t size)
{
    for (size_t sent = 0; sent < size;) {
        ssize_t count = send(fd, data + sent, size - sent, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR)
            return; /* the other side finds the message cut short */
        sent += count > 0 ? (size_t)count : 0;
    }
}

cJSON *message_receive_request(int fd, struct error *err)
{
    char line[MESSAGE_MAX_BYTES];
    size_t size = 0;
    for (ssize_t count;
         size < sizeof line && (count = receive_some(fd, line + size, sizeof line - size)) > 0;) {
        const char *end = memchr(line + size, '\n', (size_t)count);
        if (end)
            return message_parse(line, (size_t)(end - line), err);
        size += (size_t)count;
    }
    error_set(err, ERR_LIMIT, "expected one line of JSON, of at most %d bytes", MESSAGE_MAX_BYTES);
    return NULL;
}

void message_send_reply(int fd, const struct reply *reply)
{
    char *head = string_format("%d %zu\n", reply->code, reply->body.size);
    send_all(fd, head, strlen(head));
    send_all(fd, reply->body.data, reply->body.size);
    free(head);
}

static void send_request(int fd, const struct control_command *command, cJSON *arguments)
{
    cJSON *request = cJSON_CreateObject();
    cJSON_AddStringToObject(request, "command", command->name);
    cJSON_AddItemToObject(request, "arguments", arguments);
    char *line = cJSON_PrintUnformatted(request);
    send_all(fd, line, strlen(line));
    send_all(fd, "\n", 1);
    cJSON_free(line);
    cJSON_Delete(request);
}

static struct bytes receive_all(int fd)
{
    struct bytes all = {0};
    for (ssize_t count = 1; count > 0; all.size += count > 0 ? (size_t)count : 0) {
        all.data = reallocate(all.data, all.size + MEBIBYTE, 1);
        count = receive_some(fd, all.data + all.size, MEBIBYTE);
    }
    all.data[all.size] = '\0';
    return all;
}

bool message_exchange(int fd, const struct control_command *command, cJSON *arguments, struct bytes *out_body,
                      struct error *err)
{
    send_request(fd, command, arguments);
    struct bytes all = receive_all(fd);
    char *end;
    long code = strtol(all.data, &end, 10);
    size_t size = strtoul(end, &end, 10);
    bool whole = *end == '\n' && size == all.size - (size_t)(end + 1 - all.data);
    if (whole && code == ERR_NONE) {
        *out_body = (struct bytes){memmove(all.data, end + 1, size + 1), size};
        return true;
    }
    if (whole)
        error_set(err, (enum error_code)code, "%s", end + 1);
    else
        error_set(err, ERR_SYSTEM, "the daemon did not answer");
    free(all.data);
    return false;
}
