// The part of form.glsl for shapes that have no closed form. A function over a stretch of the ray is enclosed
// between two parallel lines (affine arithmetic): a vec3 holds their middle, their slope and half their gap.
// A stretch is passed only when that proves it empty, so no grazing hit is stepped over.
const int MAX_STEPS = 1500;

// The perturbations are taken last to first, so that each comes after those that perturb it. A column of a
// mat4 holds the sum for one depth.
#ifdef FORM_NESTED
vec4 depth_mask(float depth)
{
    return vec4(equal(vec4(depth), vec4(0.0, 1.0, 2.0, 3.0)));
}

vec4 inner_sum(mat4 sums, float depth)
{
    return sums * depth_mask(depth + 1.0);
}

// Also uses up the inner sum.
mat4 add_at_depth(mat4 sums, float depth, vec4 term)
{
    mat4 kept = outerProduct(vec4(1.0), 1.0 - depth_mask(depth + 1.0));
    return matrixCompMult(sums, kept) + outerProduct(term, depth_mask(depth));
}
#else
vec4 inner_sum(mat4 sums, float depth)
{
    return vec4(0.0);
}

mat4 add_at_depth(mat4 sums, float depth, vec4 term)
{
    sums[0] += term;
    return sums;
}
#endif

// Past the end of the list it adds nothing.
Quadric perturbation_at(vec4 list, int index)
{
    bool present = index < int(list.y);
    Quadric q = quadric_at(present ? int(list.x) + 3 * index : 0);
    q.products.w = present ? q.products.w : 0.0;
    q.linear.w = present ? q.linear.w : -2.0;
    return q;
}

vec3 enclose_quadratic(vec3 f, float middle, float reach)
{
    float bend = 0.5 * f.z * reach * reach;
    return vec3(f.x + middle * (f.y + middle * f.z) + bend, (f.y + 2.0 * middle * f.z) * reach, abs(bend));
}

// max(x, 0) squared lies between its chord and the tangent parallel to that.
vec3 enclose_square(vec3 x)
{
    float reach = min(abs(x.y) + x.z, 1e17);
    float high = clamp(x.x + reach, 0.0, 1e17), low = clamp(x.x - reach, 0.0, 1e17);
    float chord = (high + low) * high / max(2.0 * reach, high + 1e-30);
    float gap = 0.5 * (high - 0.5 * chord) * (high - 0.5 * chord);
    return vec3(chord * (x.x - 0.25 * chord) + gap, chord * x.y, chord * x.z + gap);
}

#ifdef FORM_RELIEF
// The map's height in metres, after its slopes along the box's x and y.
vec3 relief_height(vec4 map, vec2 point)
{
    vec2 cells = map.xy - 1.0, place = clamp(0.5 * point + 0.5, 0.0, 1.0) * cells;
    vec2 cell = min(floor(place), cells - 1.0), within = place - cell;
    vec4 posts = form_texel(int(map.z) + int(cell.y * map.x + cell.x));
    vec2 rows = mix(posts.xz, posts.yw, within.x), rises = posts.yw - posts.xz;
    return map.w * vec3(0.5 * cells * vec2(mix(rises.x, rises.y, within.y), rows.y - rows.x),
                        mix(rows.x, rows.y, within.y));
}

vec3 enclose_relief(vec4 map, vec4 scale, Quadric q, vec3 centre, vec3 along)
{
    float start =
        relief_height(map, centre.xy - along.xy).z * length(quadric_gradient(q, centre - along) * scale.xyz);
    float end =
        relief_height(map, centre.xy + along.xy).z * length(quadric_gradient(q, centre + along) * scale.xyz);
    float reach = length(along), cells = min(reach * max(map.x, map.y), 1.0);
    return vec3(0.5 * (start + end), 0.5 * (end - start), scale.w * reach * cells);
}
#endif

// The first place from `from` to `to` where side * F >= 0.
float first_reaching(int shape, Quadric q, FormRay ray, float side, float from, float to)
{
    vec3 origin = ray.origin + from * ray.direction, base = quadric_along(q, origin, ray.direction);
    vec4 list = form_texel(shape + 6), terms[FORM_PERTURBATIONS];
    float depths[FORM_PERTURBATIONS];
    for (int i = 0; i < FORM_PERTURBATIONS; i++) {
        Quadric perturbation = perturbation_at(list, i);
        terms[i] = vec4(quadric_along(perturbation, origin, ray.direction), perturbation.products.w);
        depths[i] = perturbation.linear.w;
    }
#ifdef FORM_RELIEF
    vec4 map = form_texel(shape + 7), scale = form_texel(shape + 8);
#endif

    float place = 0.0, end = to - from, reach = 0.25 * end;
    bool found = false;
    for (int steps = 0; steps < MAX_STEPS && place < end && !found; steps++) {
        reach = max(min(reach, 0.5 * (end - place)), 0.5 * ray.tolerance_m);
        mat4 sums = mat4(0.0);
        for (int i = FORM_PERTURBATIONS - 1; i >= 0; i--) {
            vec3 square = enclose_square(enclose_quadratic(terms[i].xyz, place + reach, reach) +
                                         inner_sum(sums, depths[i]).xyz);
            sums =
                add_at_depth(sums, depths[i], vec4(square.xy * terms[i].w, square.z * abs(terms[i].w), 0.0));
        }
        vec3 f = enclose_quadratic(base, place + reach, reach) + sums[0].xyz;
#ifdef FORM_RELIEF
        f += enclose_relief(map, scale, q, origin + (place + reach) * ray.direction, reach * ray.direction);
#endif
        float start = side * (f.x - f.y), rise = max(side * f.y, 1e-12 * (abs(start) + f.z) + 1e-30);
        float empty = clamp(-(start + f.z) / rise, 0.0, 2.0);
        place += empty * reach;
        found = start >= f.z || (empty < 2.0 && reach < ray.tolerance_m);
        // Where the lower line crosses zero there is surely a hit, so look no further.
        reach *= empty < 2.0 ? 0.5 * min((f.z - start) / rise - empty, 1.0) : 2.0;
    }
    return found && place <= end ? from + place : NEVER;
}

vec3 shape_gradient(int shape, Quadric q, vec3 point)
{
    vec4 list = form_texel(shape + 6);
    mat4 sums = mat4(0.0); // gradients, and values in w
    for (int i = FORM_PERTURBATIONS - 1; i >= 0; i--) {
        Quadric perturbation = perturbation_at(list, i);
        float depth = perturbation.linear.w;
        vec4 inner = vec4(quadric_gradient(perturbation, point), quadric_value(perturbation, point)) +
                     inner_sum(sums, depth);
        sums = add_at_depth(sums, depth,
                            perturbation.products.w * max(inner.w, 0.0) * vec4(2.0 * inner.xyz, inner.w));
    }
    vec3 base = quadric_gradient(q, point), gradient = base + sums[0].xyz;
#ifdef FORM_RELIEF
    vec3 per_m = form_texel(shape + 8).xyz, height = relief_height(form_texel(shape + 7), point.xy);
    float steepness = max(length(base * per_m), 1e-12);
    vec3 steepening = (quadric_gradient(q, base * per_m * per_m) - q.linear.xyz) / steepness;
    gradient += vec3(height.xy * steepness, 0.0) + height.z * steepening;
#endif
    return gradient / max(abs(gradient.x) + abs(gradient.y) + abs(gradient.z), 1e-30);
}
