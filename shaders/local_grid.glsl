// A ray as it runs over the terrain's grid; see terrain/local_grid.h. x and y are cells counted from the eye's
// cell, and z is metres above the eye. The terms that are left out stay under 4 m in 100 km.
uniform mat3 u_grid_linear;
uniform mat3 u_grid_squares; // of east², north², and east north
uniform vec4 u_grid_by_up;   // x and y of east up, and of north up
uniform vec4 u_grid_cubic_x; // of east³, east² north, east north², and north³
uniform vec4 u_grid_cubic_y;
uniform ivec2 u_eye_cell;
uniform vec3 u_grid_eye; // z is its altitude

struct Track {
    vec3 linear, square;
    vec2 cubic;
};

Track track_of(vec3 ray)
{
    vec3 squares = ray.xyx * ray.xyy;
    vec4 cubes = squares.xxyy * ray.xyxy;
    return Track(u_grid_linear * ray, u_grid_squares * squares + vec3(mat2(u_grid_by_up) * ray.xy * ray.z, 0.0),
                 vec2(dot(u_grid_cubic_x, cubes), dot(u_grid_cubic_y, cubes)));
}

vec3 track_at(Track track, float range)
{
    return vec3(u_grid_eye.xy + range * (track.linear.xy + range * (track.square.xy + range * track.cubic)),
                range * (track.linear.z + range * track.square.z));
}

vec3 track_rate(Track track, float range)
{
    return vec3(track.linear.xy + range * (2.0 * track.square.xy + range * 3.0 * track.cubic),
                track.linear.z + range * 2.0 * track.square.z);
}
