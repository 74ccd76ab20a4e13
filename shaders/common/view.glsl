// Between directions in a view's axes (x right, y forward, z up) and its image plane; mirrors channels/geometry/view.c.
// A program that defines VIEW_KIND holds that projection alone.
#define VIEW_FRUSTUM 0
#define VIEW_PANINI 1
#define VIEW_PARABOLIC 2
#define VIEW_FISHEYE 3

#ifndef VIEW_KIND
uniform int u_view_kind;
#define VIEW_KIND u_view_kind
#endif
uniform vec2 u_view_shape; // Panini: d and compression. Parabolic: d and curvature.
uniform vec4 u_view_plane; // the image's bottom left corner, and its size

// Not of unit length.
vec3 view_direction(vec2 plane)
{
    float d = u_view_shape.x;
    if (VIEW_KIND == VIEW_PANINI) {
        float k = plane.x * plane.x / ((d + 1.0) * (d + 1.0));
        float cosine = (sqrt(max(1.0 + k * (1.0 - d * d), 0.0)) - k * d) / (k + 1.0);
        float shrink = (d + cosine) / (d + 1.0);
        float stretch = 1.0 - u_view_shape.y + u_view_shape.y / max(cosine, 1e-3);
        return vec3(plane.x * shrink, cosine, plane.y * shrink / stretch);
    }
    if (VIEW_KIND == VIEW_PARABOLIC)
        return vec3(plane.x, d - u_view_shape.y * plane.x * plane.x, plane.y);
    if (VIEW_KIND == VIEW_FISHEYE) {
        float angle = max(length(plane), 1e-9);
        return vec3(plane * (sin(angle) / angle), cos(angle)).xzy;
    }
    return vec3(plane.x, 1.0, plane.y);
}

// For a direction of any length. One that the view cannot show lands far out on its own side.
vec2 view_project(vec3 direction)
{
    float d = u_view_shape.x;
    if (VIEW_KIND == VIEW_PANINI) {
        float level = length(direction.xy);
        float stretch = 1.0 - u_view_shape.y + u_view_shape.y * level / max(direction.y, 1e-3 * level + 1e-9);
        return vec2(direction.x, direction.z * stretch) * ((d + 1.0) / max(d * level + direction.y, 1e-6));
    }
    if (VIEW_KIND == VIEW_PARABOLIC) {
        float root = sqrt(direction.y * direction.y + 4.0 * u_view_shape.y * d * direction.x * direction.x);
        return direction.xz * (2.0 * d / max(direction.y + root, 1e-6));
    }
    if (VIEW_KIND == VIEW_FISHEYE) {
        float aside = max(length(direction.xz), 1e-9);
        return direction.xz * (atan(aside, direction.y) / aside);
    }
    return direction.xz / max(direction.y, 1e-6);
}
