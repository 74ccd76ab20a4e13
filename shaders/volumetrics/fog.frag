#include "volumetrics/fog.glsl"
#include "volumetrics/medium.glsl"

void main()
{
    MediumRay ray = medium_ray();
    float top_m = u_layer.x + u_layer.y + u_layer.z;
    float entry_m = span_below(rise_and_bend(ray.direction), top_m, ray.limit_m).x;
    medium_step(ray, entry_m, 0.0, fog_depth(ray.direction, ray.limit_m));
    float depth_to_sun = 3.0 + max(top_m, 0.0) * u_layer.w / max(u_light_direction.z, 0.2);
    medium_write(ray, 0.9 * scattered(ray.direction, depth_to_sun, 0.5));
    o_range = vec4(0.0); // what is seen through fog keeps its own
}
