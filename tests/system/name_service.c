/* Preloaded, stands in for the name service, so that no query leaves this computer. Every name is 127.0.0.1
 * once the file that NAMES_WORK_AFTER names exists, and cannot be looked up until then. */
#include <dlfcn.h>
#include <netdb.h>
#include <stdbool.h>
#include <stdlib.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints, struct addrinfo **out)
{
    int (*look_up)(const char *, const char *, const struct addrinfo *, struct addrinfo **);
    *(void **)&look_up = dlsym(RTLD_NEXT, "getaddrinfo");
    struct addrinfo numeric = {0};
    if (hints)
        numeric = *hints;
    bool wants_names = !(numeric.ai_flags & AI_NUMERICHOST);
    numeric.ai_flags |= AI_NUMERICHOST;
    int status = look_up(name, service, &numeric, out);
    if (status != EAI_NONAME || !wants_names)
        return status;
    const char *sign = getenv("NAMES_WORK_AFTER");
    if (!sign || access(sign, F_OK) != 0)
        return EAI_AGAIN;
    return look_up("127.0.0.1", service, &numeric, out);
}
