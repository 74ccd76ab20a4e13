#include "vissys/config/settings/cluster_settings.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

#include "vissys/base/text.h"

static bool take_key(const char *text, char out[CURVE_KEY_SIZE])
{
    uint8_t bytes[32];
    snprintf(out, CURVE_KEY_SIZE, "%s", text);
    return strlen(text) == CURVE_KEY_SIZE - 1 &&
           text[strspn(
               text,
               "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#")] ==
               '\0' &&
           zmq_z85_decode(bytes, out);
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

static bool stays_on_this_computer(const char *endpoint)
{
    char host[200];
    struct in_addr address;
    const char *start = endpoint + strlen("tcp://");
    if (strncmp(endpoint, "ipc://", 6) == 0)
        return true;
    snprintf(host, sizeof host, "%.*s", (int)(strrchr(start, ':') - start), start);
    return words_index("localhost [::1] lo", host) >= 0 ||
           (inet_pton(AF_INET, host, &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}

static void read_endpoint(struct json place, struct cluster_settings *out)
{
    const char *text = json_string(place, ""), *colon = strrchr(text, ':');
    double port = 0;
    bool tcp = strncmp(text, "tcp://", 6) == 0 && colon > text + 6 && text_to_number(colon + 1, &port) &&
               port >= 1 && port <= 65535;
    if (!(tcp || strncmp(text, "ipc://", 6) == 0) || strlen(text) >= sizeof out->endpoint)
        json_expected(place, "the leader's address, such as \"tcp://10.0.0.1:7700\"");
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
