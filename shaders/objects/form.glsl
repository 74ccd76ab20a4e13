// Rays against free forms; mirrors vissys/world/form.c, and reads the texture of form_texture.c.
// FORM_PERTURBATIONS is the most that a shape has, FORM_NESTED lets them nest, and FORM_RELIEF adds height
// maps.
const float NEVER = 1e30;

struct Quadric {
    vec4 squares; // w holds the constant
    vec4 products;
    vec4 linear;
};

struct FormRay {
    vec3 origin;
    vec3 direction; // a metre long
    float tolerance_m;
};

vec3 quadric_gradient(Quadric q, vec3 p)
{
    return 2.0 * q.squares.xyz * p + q.products.xxy * p.yxx + q.products.yzz * p.zzy + q.linear.xyz;
}

float quadric_bend(Quadric q, vec3 d)
{
    return dot(q.squares.xyz, d * d) + dot(q.products.xyz, d.xxy * d.yzz);
}

float quadric_value(Quadric q, vec3 p)
{
    return quadric_bend(q, p) + dot(q.linear.xyz, p) + q.squares.w;
}

// The factors of 1, t and t squared.
vec3 quadric_along(Quadric q, vec3 origin, vec3 direction)
{
    return vec3(quadric_value(q, origin), dot(quadric_gradient(q, origin), direction),
                quadric_bend(q, direction));
}

FormRay ray_through(mat3x4 rows, FormRay ray)
{
    return FormRay(vec4(ray.origin, 1.0) * rows, vec4(ray.direction, 0.0) * rows, ray.tolerance_m);
}

// Where a ray enters, and where it leaves, each of the three slabs from -1 to 1.
mat2x3 slab_crossings(FormRay ray)
{
    vec3 pace = 1.0 / mix(ray.direction, vec3(1e-20), lessThan(abs(ray.direction), vec3(1e-20)));
    return mat2x3(-ray.origin * pace - abs(pace), -ray.origin * pace + abs(pace));
}

vec2 box_span(FormRay ray)
{
    mat2x3 at = slab_crossings(ray);
    return vec2(max(at[0].x, max(at[0].y, at[0].z)), min(at[1].x, min(at[1].y, at[1].z)));
}

// The box's normal if that is what the ray crosses at this place, or else the gradient.
vec3 box_or(FormRay ray, float place, vec3 gradient)
{
    mat2x3 at = slab_crossings(ray);
    vec3 gaps = min(abs(at[0] - place), abs(at[1] - place));
    float least = min(gaps.x, min(gaps.y, gaps.z));
    return least < 0.1 * ray.tolerance_m ? step(gaps, vec3(least)) * sign(ray.direction) : gradient;
}

uniform sampler2D u_forms;

const int SHAPE_TEXELS = 9;

vec4 form_texel(int index)
{
    return texelFetch(u_forms, ivec2(index & 2047, index >> 11), 0);
}

Quadric quadric_at(int index)
{
    return Quadric(form_texel(index), form_texel(index + 1), form_texel(index + 2));
}

mat3x4 box_from_model(int shape)
{
    return mat3x4(form_texel(shape), form_texel(shape + 1), form_texel(shape + 2));
}

#ifdef FORM_PERTURBATIONS
#include "objects/form_march.glsl"
#else
// The first place from `from` to `to` where side * F >= 0, in closed form.
float first_reaching(int shape, Quadric q, FormRay ray, float side, float from, float to)
{
    vec3 f = side * quadric_along(q, ray.origin + from * ray.direction, ray.direction);
    float square = f.y * f.y - 4.0 * f.z * f.x, root = sqrt(max(square, 0.0));
    // The rising root, written either way so that nothing cancels.
    vec2 ratio = f.y > 0.0 ? vec2(-2.0 * f.x, f.y + root) : vec2(root - f.y, 2.0 * f.z);
    float place = from + (f.x >= 0.0 ? 0.0 : square >= 0.0 && ratio.y > 1e-25 ? ratio.x / ratio.y : NEVER);
    return place <= to ? place : NEVER;
}

vec3 shape_gradient(int shape, Quadric q, vec3 point)
{
    return quadric_gradient(q, point);
}
#endif

// The first place from `from` on that is inside the shape, or the first that is outside. The ray is in its
// box.
float shape_next(int shape, Quadric q, FormRay ray, float from, bool inside)
{
    vec2 span = box_span(ray);
    bool left = !inside && (from < span.x || from >= span.y);
    float start = max(from, span.x);
    float place = first_reaching(shape, q, ray, inside ? 1.0 : -1.0, start, left ? start - 1.0 : span.y);
    return inside ? place : left ? from : min(place, span.y);
}

// The same for a part, and a ray in the model. To enter it, each shape in turn pushes the place on to where
// it agrees, until all do. To leave it, one is enough.
float part_next(ivec2 shapes, FormRay ray, float from, bool inside, out int shape_met)
{
    float found = inside ? from : NEVER;
    shape_met = shapes.x * SHAPE_TEXELS;
    for (int turn = 0, index = 0, agreed = 0; agreed < shapes.y; turn++, agreed++) {
        int shape = (shapes.x + index) * SHAPE_TEXELS;
        Quadric q = quadric_at(shape + 3);
        FormRay in_box = ray_through(box_from_model(shape), ray);
        float probe = (inside ? found : from) + ray.tolerance_m; // so that a flush cut leaves no skin
        float next = shape_next(shape, q, in_box, probe, inside != (q.products.w > 0.5));
        if (inside ? next > probe : next < found) {
            found = turn < 100 ? next : NEVER;
            shape_met = shape;
            agreed = !inside ? agreed : found < NEVER ? 0 : shapes.y;
        }
        index = index + 1 < shapes.y ? index + 1 : 0;
    }
    return found;
}

// In the model; of any length, and to either side.
vec3 shape_normal(int shape, FormRay model_ray, float place)
{
    mat3x4 rows = box_from_model(shape);
    FormRay ray = ray_through(rows, model_ray);
    vec3 gradient = shape_gradient(shape, quadric_at(shape + 3), ray.origin + place * ray.direction);
    return (rows * box_or(ray, place, gradient)).xyz;
}
