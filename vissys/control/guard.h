/* Who may use HTTP. A browser carries out requests for any site that it visits, so being on loopback is not
 * enough: the Origin stops other sites, and the Host stops those that point their own name at our address. */
#pragma once

#include "vissys/config/settings/control_settings.h"

/* A request's headers, NULL where absent. */
struct caller {
    const char *host, *origin, *fetch_site, *authorization;
    const char *reached_address; /* ours, as the connection has it */
};

/* NULL if it may go on, and otherwise why not. A link from another site may lead to the page, but no further.
 */
const char *guard_refusal(const struct control_settings *settings, const struct caller *caller,
                          bool for_page);
bool guard_accepts_token(const struct control_settings *settings, const struct caller *caller);
