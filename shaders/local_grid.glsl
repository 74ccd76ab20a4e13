// A ray as it runs over the terrain's grid; see terrain/local_grid.h. x and y are cells counted from the eye's
// cell, and z is metres above the eye.
uniform vec3 u_grid_terms[19];
uniform ivec2 u_eye_cell;
uniform vec3 u_grid_eye; // z is its altitude

struct Track {
    vec3 linear, square, cubic;
};

#define TERMS(first) mat3(u_grid_terms[first], u_grid_terms[first + 1], u_grid_terms[first + 2])

Track track_of(vec3 ray)
{
    vec3 squares = ray * ray, products = ray * ray.yzx;
    return Track(TERMS(0) * ray, TERMS(3) * squares + TERMS(6) * products,
                 TERMS(9) * (squares * ray) + TERMS(12) * (products * ray) + TERMS(15) * (products * ray.yzx) +
                     u_grid_terms[18] * (products.x * ray.z));
}

vec3 track_at(Track track, float range)
{
    return vec3(u_grid_eye.xy, 0.0) + range * (track.linear + range * (track.square + range * track.cubic));
}

vec3 track_rate(Track track, float range)
{
    return track.linear + range * (2.0 * track.square + range * 3.0 * track.cubic);
}
