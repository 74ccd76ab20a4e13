#include "vissys/cluster/rig_history.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "vissys/base/fingerprint.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"

static const char HEADING[] =
    "# vissys: rigs that this leader has had in its file. Followers with one are brought up to date.\n";
enum { HEX = 16, HEX_DIGITS = 16 };

static uint64_t fingerprint_of(const struct identity *identity)
{
    return fingerprint_add(0, identity->parts, sizeof identity->parts);
}

static int find(const struct rig_history *history, uint64_t fingerprint)
{
    for (int i = 0; i < history->count; i++)
        if (history->fingerprints[i] == fingerprint)
            return i;
    return -1;
}

static void add(struct rig_history *history, uint64_t fingerprint)
{
    int leaving = find(history, fingerprint);
    if (leaving < 0 && history->count == RIG_HISTORY_SIZE)
        leaving = 0;
    if (leaving >= 0) {
        history->count--;
        memmove(&history->fingerprints[leaving], &history->fingerprints[leaving + 1],
                (size_t)(history->count - leaving) * sizeof fingerprint);
    }
    history->fingerprints[history->count++] = fingerprint;
}

void rig_history_add(struct rig_history *history, const struct identity *identity)
{
    add(history, fingerprint_of(identity));
}

bool rig_history_has(const struct rig_history *history, const struct identity *identity)
{
    return find(history, fingerprint_of(identity)) >= 0;
}

static bool parse(const char *text, struct rig_history *out)
{
    if (strncmp(text, HEADING, strlen(HEADING)) != 0)
        return false;
    for (const char *line = text + strlen(HEADING); *line; line += HEX_DIGITS + 1) {
        if (strspn(line, "0123456789abcdef") != HEX_DIGITS || line[HEX_DIGITS] != '\n')
            return false;
        add(out, strtoull(line, NULL, HEX));
    }
    return true;
}

static bool load(const char *path, struct rig_history *out, struct error *err)
{
    out->count = 0;
    if (access(path, F_OK) != 0 && errno == ENOENT)
        return true;
    char *text = text_read(path, MEBIBYTE, err);
    bool ok = text &&
              (parse(text, out) ||
               fail(err, ERR_SYNTAX, "%s is not a history of rigs as vissys writes it; move it away", path));
    free(text);
    return ok;
}

static bool save(const char *path, const struct rig_history *history, struct error *err)
{
    struct bytes text = {0};
    FILE *out = open_memstream(&text.data, &text.size);
    fputs(HEADING, out);
    for (int i = 0; i < history->count; i++)
        fprintf(out, "%0*" PRIx64 "\n", HEX_DIGITS, history->fingerprints[i]);
    fclose(out);
    bool ok = file_write(path, text.data, text.size, err);
    free(text.data);
    return ok;
}

bool rig_history_record(const char *rig_path, const struct identity *identity, struct rig_history *out,
                        struct error *err)
{
    char *path = string_format("%s.history", rig_path);
    bool ok = load(path, out, err);
    bool is_newest = out->count > 0 && out->fingerprints[out->count - 1] == fingerprint_of(identity);
    rig_history_add(out, identity);
    ok = ok && (is_newest || save(path, out, err));
    free(path);
    return ok;
}
