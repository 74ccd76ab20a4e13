/* The sky, the weather and the views. */
#include "vissys/base/clock.h"
#include "vissys/hosts/cigi_session.h"

enum { ALL_EDGES = 0xf };

static const double FURTHEST_EYE_M = 1e6, WIDEST_RAD = 1.56;

static bool read_utc(struct cigi *cigi, const struct wire_in *in, double *out_utc_s)
{
    uint32_t date = wire_u32(in, 8);
    struct tm said = {.tm_year = (int)(date % 10000) - 1900,
                      .tm_mon = (int)(date / 1000000) - 1,
                      .tm_mday = (int)(date / 10000 % 100),
                      .tm_hour = in->bytes[2],
                      .tm_min = in->bytes[3]};
    struct tm normal = said;
    *out_utc_s = (double)timegm(&normal);
    return (normal.tm_mon == said.tm_mon && normal.tm_mday == said.tm_mday && normal.tm_min == said.tm_min) ||
           tally_reject(
               cigi->tally, REJECT_VALUE,
               "Celestial Sphere Control has the date %08u and the time %02d:%02d, expected MMDDYYYY and "
               "a time of day",
               date, said.tm_hour, said.tm_min);
}

void cigi_celestial_control(struct cigi *cigi, struct wire_in *in)
{
    struct host_sky *sky = &cigi->situation->sky;
    double utc_s;
    sky->run_s += sky->running ? seconds_from_ns(cigi->moment.arrival_ns - sky->since_ns) : 0.0;
    sky->since_ns = cigi->moment.arrival_ns;
    if (wire_flag(in, 4, 4) && read_utc(cigi, in, &utc_s)) {
        sky->has_time = true;
        sky->utc_s = utc_s;
        sky->run_s = 0.0;
    }
    sky->running = wire_flag(in, 4, 0);
    sky->has_lights = true;
    sky->sun = wire_flag(in, 4, 1);
    sky->moon = wire_flag(in, 4, 2);
    sky->stars = wire_flag(in, 4, 3);
    sky->star_brightness = clamp(wire_f32(in, 12) / 100.0, 0.0, 1.0);
}

void cigi_atmosphere_control(struct cigi *cigi, struct wire_in *in)
{
    double visibility_m = wire_f32(in, 8);
    if (visibility_m < 0.0) {
        tally_reject(cigi->tally, REJECT_VALUE, "Atmosphere Control has a visibility of %g m", visibility_m);
        return;
    }
    cigi->situation->has_visibility = true;
    cigi->situation->visibility_m = clamp(visibility_m, 1.0, 1e6);
}

void cigi_weather_control(struct cigi *cigi, struct wire_in *in)
{
    int layer = in->bytes[4];
    if (layer >= WEATHER_LAYERS || wire_bits(in, 7, 0, 2) != 0) {
        cigi->tally->skipped++;
        return;
    }
    double wind_m_s = clamp(wire_f32(in, 36), -200.0, 200.0), from_rad = rad_from_deg(wire_f32(in, 44));
    cigi->situation->has_layer[layer] = true;
    cigi->situation->layers[layer] = (struct weather_layer){
        .on = wire_flag(in, 6, 0),
        .visibility_m = clamp(wire_f32(in, 12), 1.0, 1e6),
        .coverage = layer == 0 ? 1.0 : clamp(wire_f32(in, 20) / 100.0, 0.0, 1.0),
        .base_m = clamp(wire_f32(in, 24), -2e4, 1e5),
        .thickness_m = clamp(wire_f32(in, 28), 1.0, 2e4),
        .transition_m = clamp(wire_f32(in, 32), 0.0, 1e4),
        .wind_east_m_s = -wind_m_s * sin(from_rad),
        .wind_north_m_s = -wind_m_s * cos(from_rad),
    };
}

/* Sets the value if its flag in byte 5 is up. */
static void take(struct wire_in *in, int flag, double unit, double *value)
{
    if (wire_flag(in, 5, flag))
        *value = wire_f32(in, 8 + 4 * flag) * unit;
}

static bool check_view(struct cigi *cigi, int view)
{
    return view < DISPLAY_MAX_CHANNELS ||
           tally_reject(cigi->tally, REJECT_LIMIT, "found view %d, expected a channel's index, 0 to %d", view,
                        DISPLAY_MAX_CHANNELS - 1);
}

/* The rig has one eye. It goes with the group, or else with the lowest view that the host controls. */
static const struct mounting *leading_view(const struct cigi_memory *memory)
{
    for (int i = 0; i < DISPLAY_MAX_CHANNELS; i++)
        if (memory->views[i].controlled)
            return &memory->views[i];
    return &memory->views[0];
}

void cigi_view_control(struct cigi *cigi, struct wire_in *in)
{
    int view = wire_u16(in, 2);
    bool grouped = in->bytes[4] != 0;
    if (!grouped && !check_view(cigi, view))
        return;
    struct mounting *kept = grouped ? &cigi->memory.group : &cigi->memory.views[view], next = *kept;
    take(in, 0, 1.0, &next.offset_m.y);
    take(in, 1, 1.0, &next.offset_m.x);
    take(in, 2, -1.0, &next.offset_m.z);
    take(in, 3, rad_from_deg(1.0), &next.turn.roll_rad);
    take(in, 4, rad_from_deg(1.0), &next.turn.pitch_rad);
    take(in, 5, rad_from_deg(1.0), &next.turn.yaw_rad);
    if (vec3_length(next.offset_m) > FURTHEST_EYE_M) {
        tally_reject(cigi->tally, REJECT_VALUE, "View Control puts the eye %g m away",
                     vec3_length(next.offset_m));
        return;
    }
    *kept = next;
    kept->controlled = true;
    if (grouped || (!cigi->memory.group.controlled && kept == leading_view(&cigi->memory)))
        cigi->memory.carrier_id = wire_u16(in, 6);
    if (!grouped && wire_bits(in, 5, 3, 3)) {
        cigi->situation->channels[view].has_turn = true;
        cigi->situation->channels[view].rig_from_view = quat_from_mat3(mat3_from_angles(next.turn));
    }
}

static bool is_span(double low_rad, double high_rad)
{
    return low_rad >= -WIDEST_RAD && high_rad <= WIDEST_RAD && high_rad - low_rad > 1e-5;
}

void cigi_view_definition(struct cigi *cigi, struct wire_in *in)
{
    int view = wire_u16(in, 2);
    if (!check_view(cigi, view))
        return;
    struct frustum edges = cigi->memory.edges[view];
    take(in, 2, rad_from_deg(1.0), &edges.left_rad);
    take(in, 3, rad_from_deg(1.0), &edges.right_rad);
    take(in, 4, rad_from_deg(1.0), &edges.up_rad);
    take(in, 5, rad_from_deg(1.0), &edges.down_rad);
    int given = cigi->memory.edges_given[view] | wire_bits(in, 5, 2, 4);
    if (given == ALL_EDGES &&
        !(is_span(edges.left_rad, edges.right_rad) && is_span(edges.down_rad, edges.up_rad))) {
        tally_reject(
            cigi->tally, REJECT_VALUE,
            "View Definition of view %d: expected left below right and bottom below top, within 89 degrees",
            view);
        return;
    }
    cigi->memory.edges[view] = cigi->situation->channels[view].frustum = edges;
    cigi->memory.edges_given[view] = given;
    cigi->situation->channels[view].has_frustum = given == ALL_EDGES;
}

void cigi_mount_rig(struct cigi *cigi)
{
    struct situation *situation = cigi->situation;
    const struct mounting *group = &cigi->memory.group;
    int carrier = cigi_find_body(cigi, cigi->memory.carrier_id);
    carrier = carrier == NO_BODY ? OWNSHIP : carrier;
    if (carrier != situation->carrier) {
        uint32_t cut = situation_cut(situation);
        situation->carrier = carrier;
        situation->cuts += cut + 1 - situation_cut(situation);
    }
    situation->rig_turn = group->turn;
    situation->rig_offset_m = vec3_add(
        group->offset_m, mat3_apply(mat3_from_angles(group->turn), leading_view(&cigi->memory)->offset_m));
}
