#include "vissys/world/ephemeris.h"

static const double J2000_UTC_S = 946728000.0;

static double sin_deg(double degrees)
{
    return sin(rad_from_deg(degrees));
}

static struct vec3 from_ecliptic(double longitude_deg, double latitude_deg)
{
    double level = sin_deg(90 - latitude_deg);
    struct vec3 ecliptic =
        vec3(level * sin_deg(90 - longitude_deg), level * sin_deg(longitude_deg), sin_deg(latitude_deg));
    return mat3_apply(mat3_from_angles((struct angles){.pitch_rad = rad_from_deg(23.437)}), ecliptic);
}

struct ephemeris ephemeris_at(double utc_s)
{
    double days = (utc_s - J2000_UTC_S) / 86400.0;
    double sun_anomaly = 357.528 + 0.9856003 * days, moon_anomaly = 134.963 + 13.064993 * days;
    double sun_longitude =
        280.460 + 0.9856474 * days + 1.915 * sin_deg(sun_anomaly) + 0.020 * sin_deg(2 * sun_anomaly);
    double elongation = 297.850 + 12.190749 * days;
    double moon_longitude = 218.316 + 13.176396 * days + 6.289 * sin_deg(moon_anomaly) +
                            1.274 * sin_deg(2 * elongation - moon_anomaly) + 0.658 * sin_deg(2 * elongation);
    double sidereal_deg = fmod(280.46061837 + 360.98564736629 * days, 360.0);

    struct ephemeris ephemeris = {
        .ecef_from_equatorial = mat3_from_angles((struct angles){.yaw_rad = rad_from_deg(sidereal_deg)})};
    ephemeris.sun = mat3_apply(ephemeris.ecef_from_equatorial, from_ecliptic(sun_longitude, 0));
    ephemeris.moon = mat3_apply(ephemeris.ecef_from_equatorial,
                                from_ecliptic(moon_longitude, 5.128 * sin_deg(93.272 + 13.229350 * days)));
    ephemeris.moon_lit = (1 - vec3_dot(ephemeris.sun, ephemeris.moon)) / 2;
    return ephemeris;
}
