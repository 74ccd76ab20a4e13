// The frame's light and air, shared by all that is drawn; see vissys/gl/atmosphere.h. Directions are east,
// north and up at the eye. Light is linear and already exposed; tone() brings it into 0..1.
uniform sampler2D u_sky;
uniform vec2 u_sun_bearing;
uniform vec3 u_light_direction; // towards the sun, or at night the moon
uniform vec3 u_light_colour;    // the radiance of a white surface that faces it
uniform vec3 u_skylight;        // the same for a level surface in the shade
uniform vec3 u_haze;            // extinction a metre, the height above which it thins, and the eye's height
uniform float u_daylight;       // 1 by day, 0 at night

const float HIGHEST_HAZE_SINE = 0.01; // see haze_colour()

// From the sky above, and from the sunlit ground below.
vec3 sky_light(vec3 normal)
{
    vec3 bounce = vec3(0.11, 0.11, 0.08) * (u_skylight + u_light_colour * max(u_light_direction.z, 0.0));
    return mix(bounce, u_skylight, 0.5 + 0.5 * normal.z);
}

// The table is finest near the horizon and towards the sun.
vec3 sky_towards(vec2 bearing, float sine)
{
    const vec2 SIZE = vec2(24.0, 64.0);
    float cosine = dot(bearing, u_sun_bearing) * inversesqrt(dot(bearing, bearing) + 1e-12);
    vec2 at = vec2(sqrt(max(0.5 - 0.5 * cosine, 0.0)), 0.5 + 0.5 * sign(sine) * sqrt(abs(sine)));
    return textureLod(u_sky, (at * (SIZE - 1.0) + 0.5) / SIZE, 0.0).rgb;
}

vec3 haze_transmittance(vec3 direction, float range)
{
    const vec3 RAYLEIGH = vec3(5.8e-6, 13.56e-6, 33.1e-6);
    const float HAZE_HEIGHT = 1200.0;
    float rise = range * (direction.z + range * (1.0 - direction.z * direction.z) / (2.0 * EARTH_MEAN_RADIUS_M));
    rise = abs(rise) < 8.0 ? 8.0 : rise;
    // The haze below each end, which gives its mean density between them.
    vec2 over = u_haze.z - u_haze.y + vec2(0.0, rise);
    vec2 below = min(over, 0.0) - HAZE_HEIGHT * exp(-max(over, 0.0) / HAZE_HEIGHT);
    float thinning = exp(-(u_haze.z + 0.45 * rise) / 8000.0);
    return exp(-range * (RAYLEIGH * thinning + u_haze.x * (below.y - below.x) / rise));
}

// The colour that all fades to. Above the horizon the sky darkens because the air ends, not because it differs.
vec3 haze_colour(vec3 direction)
{
    return sky_towards(direction.xy, min(direction.z, HIGHEST_HAZE_SINE));
}

vec3 haze(vec3 radiance, vec3 direction, float range)
{
    return mix(haze_colour(direction), radiance, haze_transmittance(direction, range));
}

// Nearly linear in the shadows, with a long shoulder for snow and sky.
vec3 tone(vec3 radiance)
{
    return radiance * inversesqrt(1.0 + radiance * radiance);
}
