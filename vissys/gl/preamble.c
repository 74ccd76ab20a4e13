#include "vissys/gl/preamble.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_WORDS = 512 };

static bool save_word(struct shared_image *image, struct preamble_word word, struct error *err)
{
    if (image->preamble_count == MAX_PREAMBLE_WORDS)
        return fail(err, ERR_GL, "the driver keeps too much of its own in a shared image");
    image->preamble[image->preamble_count++] = word;
    return true;
}

bool preamble_save(struct shared_image *image, struct error *err)
{
    struct stat file;
    image->preamble_count = 0;
    bool is_memory_file = fcntl(image->fd, F_GET_SEALS) >= 0 && fstat(image->fd, &file) == 0;
    if (!is_memory_file)
        return true;
    uint64_t block[BLOCK_WORDS];
    for (off_t start = 0; start < file.st_size - (off_t)image->size; start += (off_t)sizeof block) {
        ssize_t size = pread(image->fd, block, sizeof block, start);
        if (size < 0)
            return fail(err, ERR_SYSTEM, "cannot read a shared image: %s", strerror(errno));
        for (size_t i = 0; i < (size_t)size / sizeof *block; i++)
            if (block[i] &&
                !save_word(image, (struct preamble_word){start + i * sizeof *block, block[i]}, err))
                return false;
    }
    return true;
}

bool preamble_restore(const struct shared_image *image)
{
    for (int i = 0; i < image->preamble_count; i++) {
        const struct preamble_word *word = &image->preamble[i];
        if (pwrite(image->fd, &word->value, sizeof word->value, (off_t)word->offset) != sizeof word->value)
            return false;
    }
    return true;
}
