// Marches through a density grid, inside one part of a free form.
// variant:
// variant: FORM_PERTURBATIONS=3
// variant: FORM_PERTURBATIONS=3 FORM_RELIEF
#include "objects/form.glsl"
#include "volumetrics/medium.glsl"

const int MAX_CROSSINGS = 16;
const float MOST_STEPS = 256.0;

uniform sampler3D u_grid; // density, and the clearance of vissys/world/density.h
uniform vec3 u_grid_size;
uniform mat3 u_grid_from_enu;
uniform vec3 u_eye_in_grid;
uniform mat3 u_model_from_enu;
uniform vec3 u_eye_in_model;
uniform vec4 u_part; // its first shape, their count, the range at which rays start, and the tolerance
uniform vec3 u_albedo;
uniform float u_emission;
uniform float u_extinction;

void march(inout MediumRay ray, float from_m, float to_m)
{
    // The mip level whose voxels are about a pixel wide where the ray comes in.
    vec3 rate = u_grid_from_enu * ray.direction;
    float voxels_per_m = length(rate * u_grid_size);
    float level = floor(log2(max(from_m * u_pixel_rad * float(u_step_px) * voxels_per_m, 1.0)));
    vec3 voxel_rate = abs(rate) * max(floor(u_grid_size / exp2(level)), 1.0);
    float step_m = max(1.0 / length(voxel_rate), (to_m - from_m) / MOST_STEPS);
    float clearance_m = 1.0 / (voxel_rate.x + voxel_rate.y + voxel_rate.z);

    for (int steps = 0; steps <= int(MOST_STEPS) && from_m < to_m && ray.passed >= CLEAR_ENOUGH; steps++) {
        float length_m = min(step_m, to_m - from_m);
        vec2 voxel = textureLod(u_grid, u_eye_in_grid + (from_m + 0.5 * length_m) * rate, level).rg;
        medium_step(ray, from_m, length_m, u_extinction * voxel.r * length_m);
        // Filtering spreads a voxel by 3 and blurs the clearance by 1.5. Whole steps keep neighbouring rays
        // alike.
        from_m += step_m * max(floor((voxel.g * 255.0 - 4.5) * clearance_m / step_m + 1.0), 1.0);
    }
}

float depth_to_sun(vec3 point)
{
    vec3 rate = u_grid_from_enu * u_light_direction;
    float step_m = 0.025 / length(rate), depth = 0.0;
    for (int i = 0; i < 4; i++, step_m *= 2.0) {
        vec3 at = point + step_m * rate;
        bool in_grid = all(lessThan(abs(at - 0.5), vec3(0.5)));
        depth += in_grid ? textureLod(u_grid, at, float(i >> 1)).r * step_m : 0.0;
    }
    return 0.7 * depth * u_extinction;
}

void main()
{
    MediumRay ray = medium_ray();
    float start_m = u_part.z, limit_m = ray.limit_m - start_m, place = 0.0;
    vec3 direction = u_model_from_enu * ray.direction;
    FormRay in_model = FormRay(u_eye_in_model + start_m * direction, direction, u_part.w);
    for (int crossing = 0; crossing < MAX_CROSSINGS && place < limit_m && ray.passed >= CLEAR_ENOUGH;
         crossing++) {
        bool inside = (crossing & 1) == 1;
        int shape;
        float next = min(part_next(ivec2(u_part.xy), in_model, place + u_part.w, !inside, shape), limit_m);
        march(ray, start_m + place, start_m + (inside ? next : place));
        place = next;
    }
    // The light is found once, where most of it comes from.
    vec3 point = u_eye_in_grid + medium_range_m(ray) * (u_grid_from_enu * ray.direction);
    vec3 light = u_albedo * scattered(ray.direction, depth_to_sun(point), clamp(1.5 * point.z, 0.0, 1.0));
    medium_write(ray, mix(light, untone(u_albedo), u_emission));
}
