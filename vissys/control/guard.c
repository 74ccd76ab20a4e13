#include "vissys/control/guard.h"

#include <string.h>
#include <strings.h>

#include "vissys/base/text.h"

/* Any port will do, since a tunnel may change it. */
static bool host_is(const char *host, const char *name)
{
    size_t length = strlen(name), bracket = strchr(name, ':') != NULL;
    if ((bracket && host[0] != '[') || strncasecmp(host + bracket, name, length) != 0 ||
        (bracket && host[length + 1] != ']'))
        return false;
    const char *rest = host + length + 2 * bracket;
    return !rest[0] || (rest[0] == ':' && !rest[1 + strspn(rest + 1, "0123456789")]);
}

static bool host_is_ours(const struct control_settings *settings, const struct caller *caller)
{
    const char *host = caller->host;
    if (!host)
        return false;
    for (int i = 0; i < settings->name_count; i++)
        if (host_is(host, settings->names[i]))
            return true;
    return host_is(host, caller->reached_address) || host_is(host, settings->http.name) ||
           host_is(host, "localhost") || host_is(host, "127.0.0.1") || host_is(host, "::1");
}

static bool origin_is(const char *origin, const char *scheme, const char *host)
{
    return strncmp(origin, scheme, strlen(scheme)) == 0 && strcasecmp(origin + strlen(scheme), host) == 0;
}

const char *guard_refusal(const struct control_settings *settings, const struct caller *caller, bool for_page)
{
    if (!host_is_ours(settings, caller))
        return "unexpected Host; use this computer's address, or add its name to control.names";
    if (caller->origin && !origin_is(caller->origin, "http://", caller->host) &&
        !origin_is(caller->origin, "https://", caller->host))
        return "foreign Origin";
    if (!for_page && caller->fetch_site && words_index("same-origin none", caller->fetch_site) < 0)
        return "the request comes from another site";
    return NULL;
}

bool guard_accepts_token(const struct control_settings *settings, const struct caller *caller)
{
    static const char scheme[] = "Bearer ";
    if (!settings->token[0])
        return true;
    if (!caller->authorization || strncasecmp(caller->authorization, scheme, strlen(scheme)) != 0)
        return false;
    const char *offered = caller->authorization + strlen(scheme);
    size_t length = strlen(offered);
    /* Takes as long wherever the first wrong character is. */
    unsigned difference = length != strlen(settings->token);
    for (size_t i = 0; i < length && i < CONTROL_TOKEN_SIZE; i++)
        difference |= (unsigned char)(offered[i] ^ settings->token[i]);
    return difference == 0;
}
