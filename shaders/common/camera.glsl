// The rays of vissys/gl/camera.h. They start at the eye, in its east, north and up axes.
#include "common/view.glsl"

uniform mat3 u_enu_from_view;
uniform vec2 u_image_px;
uniform float u_pixel_rad;

vec2 camera_plane(vec2 pixel)
{
    return u_view_plane.xy + pixel / u_image_px * u_view_plane.zw;
}

// The unit ray through a place in the image, such as gl_FragCoord.xy.
vec3 camera_ray(vec2 pixel)
{
    return normalize(u_enu_from_view * view_direction(camera_plane(pixel)));
}

// Where a direction, or a point counted from the eye, lies in the image.
vec2 camera_pixel(vec3 enu)
{
    return (view_project(enu * u_enu_from_view) - u_view_plane.xy) / u_view_plane.zw * u_image_px;
}
