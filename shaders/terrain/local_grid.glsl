// A ray as it runs over the terrain's grid; see terrain/draw/local_grid.h. x and y are cells counted from the eye's
// cell, and z is metres above the eye.
uniform mat3 u_grid_linear;
uniform mat3 u_grid_squares; // of east², north², and east north
uniform vec4 u_grid_by_up;   // x and y of east up, and of north up
uniform vec4 u_grid_cubic_x; // of east³, east² north, east north², and north³
uniform vec4 u_grid_cubic_y;
uniform ivec2 u_eye_cell;
uniform vec3 u_grid_eye; // z is its altitude

// The factors of the range, its square and its cube.
struct Track {
    vec3 linear, square, cubic;
};

Track track_of(vec3 ray)
{
    vec3 squares = ray.xyx * ray.xyy;
    vec4 cubes = squares.xxyy * ray.xyxy;
    vec3 bend = u_grid_squares * squares;
    vec3 bend_by_up = vec3(mat2(u_grid_by_up) * ray.xy * ray.z, 0.0);
    vec3 cubic = vec3(dot(u_grid_cubic_x, cubes), dot(u_grid_cubic_y, cubes), 0.0);
    // The cubic terms with up in them only say that the Earth bends less under a higher point.
    vec3 cubic_by_up = bend * vec3(2.0, 2.0, 1.0) * (ray.z / EARTH_MEAN_RADIUS_M);
    return Track(u_grid_linear * ray, bend + bend_by_up, cubic - cubic_by_up);
}

vec3 track_at(Track track, float range)
{
    return vec3(u_grid_eye.xy, 0.0) + range * track.linear + (range * range) * (track.square + range * track.cubic);
}

vec3 track_rate(Track track, float range)
{
    return track.linear + range * (2.0 * track.square + range * (3.0 * track.cubic));
}
