/* Free forms (Vyatkin et al.), and rays against them on the CPU. shaders/objects/form.glsl holds the same
 * method.
 *
 * A shape is a perturbed quadric inside a box. Any union, intersection and difference of shapes is kept as a
 * union of parts, each the intersection of some shapes and of the outsides of others (Goldfeather et al.
 * 1986), so every part has a bound of its own and is drawn alone. */
#pragma once

#include "vissys/world/quadric.h"

enum {
    FORM_MAX_PERTURBATIONS = 32, /* of one shape, the nested ones included */
    FORM_MAX_PERTURBATION_DEPTH = 4,
    FORM_MAX_SHAPES_IN_PART = 16,
    FORM_MAX_RELIEF_SIDE = 512,
};

/* Adds factor * Q² where Q > 0. Each is followed in its list by those that perturb it. */
struct perturbation {
    struct quadric quadric; /* in the coordinates of its shape's box */
    double factor;
    double period_s, phase_rad; /* the two swings follow a sine; a period of 0 is none */
    double factor_swing;
    struct vec3 move_swing;
    int depth; /* 0 for one that acts on the shape itself */
    int unused;
};

/* A height map over the box's x and y. It adds height * |gradient of the quadric|, which moves the surface
 * by that height along its normal. */
struct relief {
    int first_post, columns, rows; /* no columns, no map */
    int unused;
    double height_m;   /* of a post that holds 1 */
    double steepness;  /* the most that the added term changes over a unit of the box */
    struct vec3 per_m; /* units of the box in a metre */
};

struct shape {
    struct affine box_from_model; /* the shape is clipped to -1..1 */
    struct quadric quadric;       /* in the box's coordinates */
    struct relief relief;
    int first_perturbation, perturbation_count;
    int negated; /* the part lies outside this shape */
    int unused;
};

struct material {
    struct vec3 colour; /* linear; negative for the paint of the object that the part belongs to */
    double specular, shininess, emission;
};

/* How much of the method a part needs. Each has a shader of its own. */
enum part_kind {
    PART_PLAIN,
    PART_PERTURBED,
    PART_COMPOUND,
    PART_COMPOUND_PERTURBED,
    PART_RELIEF,
    PART_KINDS
};

struct part {
    struct affine bounds; /* a box in the model */
    struct material material;
    int first_shape, shape_count;
    enum part_kind kind;
    int volume; /* the volume that fills it, or -1 for a solid */
};

/* What parts refer to, and the moment. */
struct forms {
    const struct shape *shapes;
    const struct perturbation *perturbations;
    const float *posts;
    double time_s;
};

/* With its swings applied. */
struct perturbation perturbation_at(const struct perturbation *perturbation, double time_s);

/* A box, in the shape's box, outside which the shape is empty at all times. */
struct affine shape_tight_box(const struct forms *forms, const struct shape *shape);

/* Points are in the model's coordinates. */
bool part_contains(const struct forms *forms, const struct part *part, struct vec3 point);

struct part_hit {
    double distance;    /* in lengths of the direction */
    struct vec3 normal; /* on the side that the ray comes from */
};

/* The first place where a ray crosses the part's surface, from outside or from inside. */
bool part_intersect(const struct forms *forms, const struct part *part, struct vec3 origin,
                    struct vec3 direction, struct part_hit *out_hit);
