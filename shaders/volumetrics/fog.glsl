// Ground fog in closed form: even from its base to its top, and thinning to nothing over the transition.
#include "volumetrics/weather_layer.glsl"

// The integral along a ray of how far it lies below a height.
float area_below(vec2 climb, float height_m, float limit_m)
{
    vec2 span = span_below(climb, height_m, limit_m);
    float middle = 0.5 * (span.x + span.y), length_m = span.y - span.x;
    return length_m *
           (height_m - middle * (climb.x + climb.y * middle) - climb.y * length_m * length_m / 12.0);
}

float fog_depth(vec3 direction, float range_m)
{
    vec2 climb = rise_and_bend(direction), under = span_below(climb, u_layer.x, range_m);
    float top_m = u_layer.x + u_layer.y;
    float through_m =
        (area_below(climb, top_m + u_layer.z, range_m) - area_below(climb, top_m, range_m)) / u_layer.z;
    return u_layer.w * max(through_m - (under.y - under.x), 0.0);
}
