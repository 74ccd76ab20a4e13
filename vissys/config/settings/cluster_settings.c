#include "vissys/config/settings/cluster_settings.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>
#include <zmq.h>

#include "vissys/base/text.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static bool consists_of(const char *text, const char *characters)
{
    return text[0] && text[strspn(text, characters)] == '\0';
}

static bool take_key(const char *text, char out[CURVE_KEY_SIZE])
{
    uint8_t bytes[32];
    snprintf(out, CURVE_KEY_SIZE, "%s", text);
    return strlen(text) == CURVE_KEY_SIZE - 1 &&
           consists_of(text, DIGITS LETTERS ".-:+=^!/*?&<>()[]{}@%$#") && zmq_z85_decode(bytes, out);
}

static void read_peer_key(struct json place, struct cluster_settings *out)
{
    if (json_present(place) && !take_key(json_string(place, ""), out->peer_keys[out->peer_key_count++]))
        json_expected(place, "a public key of 40 characters, as 'vissys keygen' prints it");
}

static void read_keys(struct json group, struct cluster_settings *out)
{
    struct json file = json_need(group, "key_file"),
                peers = json_need(group, out->role == CLUSTER_LEADER ? "follower_keys" : "leader_key");
    char *path = json_path(file), *text = path ? text_read(path, 4096, group.err) : NULL, *rest;
    if (path && !text)
        json_blame(file, group.err);
    const char *key = text ? strtok_r(text, " \t\n", &rest) : NULL;
    if (text && !(key && take_key(key, out->secret_key)))
        json_fail(file, "%s holds no secret key; make one with 'vissys keygen'", path);
    free(text);
    free(path);
    if (out->role == CLUSTER_FOLLOWER) {
        read_peer_key(peers, out);
        return;
    }
    json_list(peers, 1, CLUSTER_MAX_FOLLOWERS);
    for (struct json at = json_first(peers); json_present(at); at = json_next(at))
        read_peer_key(at, out);
}

static const char *after_prefix(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

const char *cluster_endpoint_file(const char *endpoint)
{
    return after_prefix(endpoint, "ipc://");
}

static bool is_host(const struct tcp_endpoint *parts)
{
    char address[sizeof parts->host];
    snprintf(address, sizeof address, "%.*s", (int)strcspn(parts->host, "%"),
             parts->host); /* less its zone */
    if (strcmp(parts->host, "*") == 0)
        return true;
    if (!consists_of(parts->host, LETTERS DIGITS ".-_:%"))
        return false;
    if (parts->ipv6 && strchr(address, ':'))
        return inet_pton(AF_INET6, address, &(struct in6_addr){0}) == 1;
    if (consists_of(address, DIGITS "."))
        return inet_aton(address, &(struct in_addr){0});
    /* One colon may be an interface's, as in eth0:1. */
    return isalnum((unsigned char)address[0]) && strchr(address, ':') == strrchr(address, ':');
}

bool cluster_endpoint_split(const char *endpoint, struct tcp_endpoint *out)
{
    *out = (struct tcp_endpoint){0};
    const char *host = after_prefix(endpoint, "tcp://");
    if (!host)
        return false;
    out->has_source = strchr(host, ';');
    if (out->has_source)
        host = strrchr(host, ';') + 1;
    const char *colon = strrchr(host, ':');
    if (!colon || !consists_of(colon + 1, DIGITS))
        return false;
    long port = strtol(colon + 1, NULL, 10);
    if (port < 1 || port > UINT16_MAX)
        return false;
    out->port = (int)port;
    out->ipv6 = host[0] == '[' && colon[-1] == ']';
    int bracket = out->ipv6;
    snprintf(out->host, sizeof out->host, "%.*s", (int)(colon - host) - 2 * bracket, host + bracket);
    return is_host(out);
}

static bool stays_on_this_computer(const char *endpoint)
{
    struct tcp_endpoint parts;
    struct in_addr address;
    if (!cluster_endpoint_split(endpoint, &parts))
        return cluster_endpoint_file(endpoint);
    if (inet_pton(AF_INET, parts.host, &address) == 1)
        return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return words_index("localhost ::1 lo", parts.host) >= 0;
}

static void check_ipc_endpoint(struct json place, const char *path)
{
    const size_t longest = sizeof(struct sockaddr_un){0}.sun_path - 1;
    struct stat info;
    if (!path[0] || path[0] == '*' || strcmp(path, "@") == 0 || strlen(path) > longest)
        json_expected(place, "a socket's path of at most %zu bytes, such as \"ipc:///run/vissys/cluster\"",
                      longest);
    else if (lstat(path, &info) == 0 && !S_ISSOCK(info.st_mode))
        json_fail(place, "%s is a file that is not a socket; expected a path that is free", path);
}

static void check_tcp_endpoint(struct json place, const char *endpoint, enum cluster_role role)
{
    struct tcp_endpoint parts;
    if (!cluster_endpoint_split(endpoint, &parts) || strlen(endpoint) >= ENDPOINT_SIZE) {
        json_expected(place, "the leader's address, such as \"tcp://10.0.0.1:7700\"");
        return;
    }
    bool only_for_listening =
        words_index("* lo", parts.host) >= 0 || (!parts.ipv6 && strchr(parts.host, ':'));
    if (role == CLUSTER_FOLLOWER && only_for_listening)
        json_expected(place, "the leader's address or name; only a leader can give * or an interface");
    if (role == CLUSTER_LEADER && parts.has_source)
        json_expected(place, "one address to listen on");
}

static void read_endpoint(struct json place, struct cluster_settings *out)
{
    const char *text = json_string(place, "");
    const char *path = cluster_endpoint_file(text);
    if (path)
        check_ipc_endpoint(place, path);
    else
        check_tcp_endpoint(place, text, out->role);
    snprintf(out->endpoint, sizeof out->endpoint, "%s", text);
}

static void read_channels(struct json list, struct cluster_settings *out)
{
    out->channel_count = json_present(list) ? 0 : -1;
    json_list(list, 0, DISPLAY_MAX_CHANNELS);
    for (struct json at = json_first(list); json_present(at); at = json_next(at)) {
        const char *name = json_string(at, "");
        for (int i = 0; i < out->channel_count; i++)
            if (strcmp(out->channels[i], name) == 0)
                json_fail(at, "duplicate channel \"%s\"", name);
        snprintf(out->channels[out->channel_count++], CHANNEL_NAME_SIZE, "%s", name);
    }
}

static void read_name(struct json place, struct cluster_settings *out)
{
    char host[64] = "", name[NODE_NAME_SIZE];
    gethostname(host, sizeof host - 1);
    snprintf(name, sizeof name, out->channel_count > 0 ? "%s/%.60s" : "%s", host, out->channels[0]);
    const char *chosen = json_string(place, name);
    snprintf(out->name, sizeof out->name, "%.*s",
             (int)text_valid_length(chosen, strnlen(chosen, sizeof out->name - 1)), chosen);
}

void cluster_settings_read(struct json group, struct cluster_settings *out)
{
    *out = (struct cluster_settings){.channel_count = -1};
    if (!json_present(json_object(
            group, "role endpoint channels name key_file leader_key follower_keys allow_unencrypted")))
        return;
    out->role =
        (enum cluster_role)(CLUSTER_LEADER + json_choice(json_need(group, "role"), 0, "leader follower"));
    read_endpoint(json_need(group, "endpoint"), out);
    read_channels(json_get(group, "channels"), out);
    read_name(json_get(group, "name"), out);
    bool waived = json_bool(json_get(group, "allow_unencrypted"), false);
    if (json_has(group, "key_file") || json_has(group, "leader_key") || json_has(group, "follower_keys"))
        read_keys(group, out);
    else if (json_ok(group) && !waived && !stays_on_this_computer(out->endpoint))
        json_fail(json_get(group, "endpoint"),
                  "%s is not loopback, so CURVE keys are required: set key_file and %s (see 'vissys keygen "
                  "--help'), or allow_unencrypted = true",
                  out->endpoint, out->role == CLUSTER_LEADER ? "follower_keys" : "leader_key");
}
