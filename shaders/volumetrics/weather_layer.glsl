// A level layer round the Earth. Heights count from the eye.
const float HALF_CURVATURE = 0.5 / EARTH_MEAN_RADIUS_M;

uniform vec4 u_layer; // its base, thickness and transition in metres, and its extinction

// The height along a ray is rise * t + bend * t squared.
vec2 rise_and_bend(vec3 direction)
{
    return vec2(direction.z, HALF_CURVATURE * max(1.0 - direction.z * direction.z, 1e-6));
}

// The stretch of a ray, up to a limit, that lies below a height.
vec2 span_below(vec2 climb, float height_m, float limit_m)
{
    float square = climb.x * climb.x + 4.0 * climb.y * height_m;
    float q = -0.5 * (climb.x + (climb.x < 0.0 ? -1.0 : 1.0) * sqrt(max(square, 1e-20)));
    vec2 roots = vec2(q / climb.y, -height_m / q);
    return square > 0.0 ? clamp(vec2(min(roots.x, roots.y), max(roots.x, roots.y)), 0.0, limit_m) : vec2(0.0);
}
