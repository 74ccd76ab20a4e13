#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "vissys/config/readers.h"

static const double DAY_S = 86400;

/* Mean solar time runs ahead of UTC by a day for each turn east. */
static double solar_lead_s(struct geodetic place)
{
    return remainder(place.lon_rad, 2 * M_PI) / (2 * M_PI) * DAY_S;
}

bool environment_set_time(struct environment *environment, struct geodetic place, const char *text)
{
    struct tm clock = {0};
    const char *rest = strptime(text, "%H:%M", &clock);
    if (rest && *rest == ':')
        rest = strptime(rest, ":%S", &clock);
    if (!rest || (*rest && strcmp(rest, "Z") != 0))
        return false;
    double lead_s = solar_lead_s(place), midnight_s = floor((environment->utc_s + lead_s) / DAY_S) * DAY_S;
    environment->utc_s =
        midnight_s + clock.tm_hour * 3600 + clock.tm_min * 60 + clock.tm_sec - (*rest ? 0 : lead_s);
    return true;
}

static double read_date_s(struct json place, struct geodetic origin)
{
    struct tm date = {0};
    const char *rest =
        strptime(json_string(place, origin.lat_rad < 0 ? "2025-02-10" : "2025-08-10"), "%Y-%m-%d", &date);
    int day = date.tm_mday;
    double date_s = (double)timegm(&date);
    if (!rest || *rest || date.tm_mday != day || date.tm_year < 0 || date.tm_year > 200)
        json_expected(place, "a date such as \"2025-06-21\", from 1900 to 2100");
    return date_s;
}

struct environment read_environment(struct json scene, struct geodetic origin)
{
    struct environment environment = {.star_brightness = 1, .sun = true, .moon = true, .stars = true};
    environment.visibility_m = json_number(json_get(scene, "visibility"), 150000, 1, 1e6);
    environment.utc_s = read_date_s(json_get(scene, "date"), origin) + DAY_S / 2 - solar_lead_s(origin);
    struct json time = json_get(scene, "time");
    if (!environment_set_time(&environment, origin, json_string(time, "09:00")))
        json_expected(time, "local solar time such as \"18:30\", or UTC such as \"18:30Z\"");
    return environment;
}
