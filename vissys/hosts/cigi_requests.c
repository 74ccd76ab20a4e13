/* Requests for heights and lines of sight: read, kept while they are periodic, and their answers written. */
#include "vissys/base/memory.h"
#include "vissys/hosts/cigi_session.h"

enum { HEIGHT_RESPONSE = 102, SIGHT_RESPONSE = 104 }; /* the extended ones follow them */

static bool is_height(enum question_kind kind)
{
    return kind == ASK_HAT || kind == ASK_HOT;
}

static bool read_spot(struct cigi *cigi, struct wire_in *in, int offset, int entity, struct spot *out_spot)
{
    out_spot->entity = entity;
    return cigi_read_point(cigi, in, offset, entity < 0, &out_spot->at);
}

/* Heights have one space of IDs, and lines of sight another. */
static void schedule(struct cigi *cigi, const struct question *question)
{
    int index = 0, *count = &cigi->memory.periodic_count;
    while (index < *count && (cigi->periodic[index].id != question->id ||
                              is_height(cigi->periodic[index].kind) != is_height(question->kind)))
        index++;
    if (question->period_frames == 0) {
        if (index < *count)
            cigi->periodic[index] = cigi->periodic[--*count];
    } else if (index == CIGI_MAX_PERIODIC) {
        tally_reject(cigi->tally, REJECT_LIMIT,
                     "request %d is past the limit of %d periodic ones, and is answered once", question->id,
                     CIGI_MAX_PERIODIC);
    } else {
        *count += index == *count;
        cigi->periodic[index] = *question;
    }
}

/* The answer waits for the end of the message, which may yet move the entity. */
static void ask(struct cigi *cigi, const struct wire_in *in, struct question question, int period_offset)
{
    question.id = wire_u16(in, 2);
    question.period_frames = cigi->minor_version >= 2 ? in->bytes[period_offset] : 0;
    question.due_frame = cigi->frame + (uint32_t)question.period_frames;
    schedule(cigi, &question);
    cigi->asked[cigi->memory.asked_count++] = question;
}

void cigi_height_request(struct cigi *cigi, struct wire_in *in)
{
    int type = wire_bits(in, 4, 0, 2);
    struct question question = {
        .kind = type == 1 ? ASK_HOT : ASK_HAT, .extended = type >= 2, .to.entity = -1};
    question.impossible = !read_spot(cigi, in, 8, wire_flag(in, 4, 2) ? wire_u16(in, 6) : -1, &question.from);
    ask(cigi, in, question, 5);
}

static struct question read_sight(struct cigi *cigi, struct wire_in *in, enum question_kind kind,
                                  int source_offset)
{
    struct question question = {.kind = kind,
                                .extended = wire_flag(in, 4, 0),
                                .wants_entity_axes = wire_flag(in, 4, kind == ASK_SEGMENT ? 3 : 2),
                                .min_alpha = (float)in->bytes[5] / 255.0f,
                                .to.entity = -1};
    question.impossible =
        !read_spot(cigi, in, source_offset, wire_flag(in, 4, 1) ? wire_u16(in, 6) : -1, &question.from);
    return question;
}

void cigi_segment_request(struct cigi *cigi, struct wire_in *in)
{
    struct question question = read_sight(cigi, in, ASK_SEGMENT, 8);
    int target = wire_u16(in, cigi->minor_version >= 2 && wire_flag(in, 4, 4) ? 62 : 6);
    question.impossible |= !read_spot(cigi, in, 32, wire_flag(in, 4, 2) ? target : -1, &question.to);
    ask(cigi, in, question, 60);
}

void cigi_vector_request(struct cigi *cigi, struct wire_in *in)
{
    struct question question = read_sight(cigi, in, ASK_VECTOR, 24);
    question.bearing = (struct angles){rad_from_deg(wire_f32(in, 8)), rad_from_deg(wire_f32(in, 12)), 0.0};
    question.min_range_m = clamp(wire_f32(in, 16), 0.0, 1e9);
    question.max_range_m = clamp(wire_f32(in, 20), 0.0, 1e9);
    ask(cigi, in, question, 52);
}

static void queue_answer(struct cigi *cigi, const struct question *question)
{
    if (cigi->memory.answer_count < CIGI_MAX_ANSWERS)
        cigi->answers[cigi->memory.answer_count++] = cigi_answer(cigi, question);
    else
        tally_reject(cigi->tally, REJECT_LIMIT, "request %d is dropped: %d answers are waiting", question->id,
                     CIGI_MAX_ANSWERS);
}

void cigi_answer_asked(struct cigi *cigi)
{
    for (int i = 0; i < cigi->memory.asked_count; i++)
        queue_answer(cigi, &cigi->asked[i]);
    cigi->memory.asked_count = 0;
}

void cigi_answer_periodic(struct cigi *cigi)
{
    for (int i = 0; i < cigi->memory.periodic_count; i++) {
        struct question *question = &cigi->periodic[i];
        if ((int32_t)(cigi->frame - question->due_frame) < 0)
            continue;
        question->due_frame = cigi->frame + (uint32_t)question->period_frames;
        queue_answer(cigi, question);
    }
}

void cigi_drop_requests_on(struct cigi *cigi, int entity_id)
{
    for (int i = cigi->memory.periodic_count - 1; i >= 0; i--)
        if (cigi->periodic[i].from.entity == entity_id || cigi->periodic[i].to.entity == entity_id)
            cigi->periodic[i] = cigi->periodic[--cigi->memory.periodic_count];
}

/* The material, then the normal's azimuth and elevation. */
static void write_surface(const struct answer *answer, struct wire_out out, int offset)
{
    struct vec3 normal = answer->normal_enu;
    wire_put(out, offset, 4, answer->material);
    wire_put_f32(out, offset + 4, deg_from_rad(atan2(normal.x, normal.y)));
    wire_put_f32(out, offset + 8, deg_from_rad(atan2(normal.z, hypot(normal.x, normal.y))));
}

static void write_height(const struct answer *answer, struct wire_out out)
{
    bool hot = answer->kind == ASK_HOT;
    out.bytes[4] |= hot << 1;
    wire_put_f64(out, 8, hot ? answer->height_m : answer->above_m);
    if (!answer->extended)
        return;
    wire_put_f64(out, 16, answer->height_m);
    write_surface(answer, out, 24);
}

static void write_sight(const struct answer *answer, int minor_version, struct wire_out out)
{
    out.bytes[4] |= (answer->entity >= 0) << 1 | answer->visible << (answer->extended ? 3 : 2);
    out.bytes[5] = 1;
    wire_put(out, 6, 2, answer->entity >= 0 ? (uint64_t)answer->entity : 0);
    wire_put_f64(out, 8, answer->range_m);
    if (!answer->extended)
        return;
    out.bytes[4] |= answer->valid << 2 | (minor_version < 2 && answer->in_entity_axes) << 4;
    wire_put_f64(out, 16, answer->point.x);
    wire_put_f64(out, 24, answer->point.y);
    wire_put_f64(out, 32, answer->point.z);
    double rgba[] = {answer->colour.x, answer->colour.y, answer->colour.z, answer->valid};
    for (size_t i = 0; i < COUNT_OF(rgba); i++)
        out.bytes[40 + i] = (uint8_t)lround(255.0 * clamp(rgba[i], 0.0, 1.0));
    write_surface(answer, out, 44);
}

static size_t size_of(const struct answer *answer)
{
    return !answer->extended ? 16 : is_height(answer->kind) ? 40 : 56;
}

static void write_answer(const struct answer *answer, int minor_version, struct wire_out out)
{
    memset(out.bytes, 0, size_of(answer));
    out.bytes[0] = (is_height(answer->kind) ? HEIGHT_RESPONSE : SIGHT_RESPONSE) + answer->extended;
    out.bytes[1] = (uint8_t)size_of(answer);
    wire_put(out, 2, 2, answer->id);
    out.bytes[4] = (uint8_t)(answer->valid | (minor_version >= 2 ? answer->host_frame << 4 : 0));
    if (is_height(answer->kind))
        write_height(answer, out);
    else
        write_sight(answer, minor_version, out);
}

size_t cigi_write_answers(struct cigi *cigi, struct wire_out out, size_t room)
{
    size_t size = 0;
    int count = 0;
    for (; count < cigi->memory.answer_count && size + size_of(&cigi->answers[count]) <= room; count++) {
        write_answer(&cigi->answers[count], cigi->minor_version,
                     (struct wire_out){out.bytes + size, out.big_endian});
        size += size_of(&cigi->answers[count]);
    }
    cigi->tally->answers += (uint64_t)count;
    cigi->memory.answer_count -= count;
    memmove(cigi->answers, cigi->answers + count, (size_t)cigi->memory.answer_count * sizeof *cigi->answers);
    return size;
}
