#include "vissys/base/fingerprint.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "vissys/base/memory.h"

enum { BLOCK_SIZE = 1 << 18 };

uint64_t fingerprint_add(uint64_t fingerprint, const void *data, size_t size)
{
    return XXH3_64bits_withSeed(data, size, fingerprint);
}

bool fingerprint_add_file(uint64_t *fingerprint, const char *path, struct error *err)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail(err, ERR_FILE, "%s: cannot open: %s", path, strerror(errno));
    char *block = allocate(BLOCK_SIZE, 1);
    for (size_t size; (size = fread(block, 1, BLOCK_SIZE, file)) > 0;)
        *fingerprint = fingerprint_add(*fingerprint, block, size);
    bool ok = !ferror(file) || fail(err, ERR_FILE, "%s: cannot read: %s", path, strerror(errno));
    free(block);
    fclose(file);
    return ok;
}
