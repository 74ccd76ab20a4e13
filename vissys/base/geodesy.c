#include "vissys/base/geodesy.h"

double prime_vertical_radius_m(double lat_rad)
{
    double sine = sin(lat_rad);
    return WGS84_RADIUS_M / sqrt(1.0 - WGS84_ECCENTRICITY_SQUARED * sine * sine);
}

double meridian_radius_m(double lat_rad)
{
    double ratio = prime_vertical_radius_m(lat_rad) / WGS84_RADIUS_M;
    return WGS84_RADIUS_M * (1.0 - WGS84_ECCENTRICITY_SQUARED) * ratio * ratio * ratio;
}

struct ecef ecef_from_geodetic(struct geodetic place)
{
    double radius_m = prime_vertical_radius_m(place.lat_rad);
    double from_axis_m = (radius_m + place.alt_m) * cos(place.lat_rad);
    return (struct ecef){from_axis_m * cos(place.lon_rad), from_axis_m * sin(place.lon_rad),
                         (radius_m * (1.0 - WGS84_ECCENTRICITY_SQUARED) + place.alt_m) * sin(place.lat_rad)};
}

/* Two rounds of Bowring's 1976 formula: under a micrometre at any height that a vehicle reaches. */
struct geodetic geodetic_from_ecef(struct ecef point)
{
    const double squash = 1.0 - WGS84_FLATTENING, focal_m = WGS84_ECCENTRICITY_SQUARED * WGS84_RADIUS_M;
    double from_axis_m = sqrt(point.x_m * point.x_m + point.y_m * point.y_m);
    struct vec3 normal = vec3(from_axis_m * squash * squash, 0.0, point.z_m);
    for (int round = 0; round < 2; round++) {
        struct vec3 reduced = vec3_normalize(vec3(normal.x, 0.0, normal.z * squash));
        normal.x = from_axis_m - focal_m * reduced.x * reduced.x * reduced.x;
        normal.z = point.z_m + focal_m / squash * reduced.z * reduced.z * reduced.z;
    }
    normal = vec3_normalize(normal);
    double surface_m = WGS84_RADIUS_M * sqrt(1.0 - WGS84_ECCENTRICITY_SQUARED * normal.z * normal.z);
    return (struct geodetic){atan2(normal.z, normal.x), atan2(point.y_m, point.x_m),
                             from_axis_m * normal.x + point.z_m * normal.z - surface_m};
}

struct mat3 ecef_from_enu_at(struct geodetic place)
{
    double sin_lat = sin(place.lat_rad), cos_lat = cos(place.lat_rad);
    double sin_lon = sin(place.lon_rad), cos_lon = cos(place.lon_rad);
    return (struct mat3){{-sin_lon, cos_lon, 0.0},
                         {-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat},
                         {cos_lat * cos_lon, cos_lat * sin_lon, sin_lat}};
}

struct ecef ecef_from_tangent(struct geodetic origin, struct vec3 enu_m)
{
    return ecef_moved(ecef_from_geodetic(origin), mat3_apply(ecef_from_enu_at(origin), enu_m));
}

struct vec3 tangent_from_ecef(struct geodetic origin, struct ecef point)
{
    return mat3_unapply(ecef_from_enu_at(origin), ecef_offset(ecef_from_geodetic(origin), point));
}
