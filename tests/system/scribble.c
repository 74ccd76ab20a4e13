/* Preloaded, has the renderer write over all the memory that it shares with the daemon, in every way that the
 * kernel lets it, for as long as the file named by SCRIBBLE exists. The file's first letter says with what:
 * Random bytes, Ones, Zeros or Small numbers. After a capital it goes on; after a small letter it removes the
 * file. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_WORDS = 16384, MOST_FDS = 64, PAUSE_US = 5000 };

static uint32_t block[BLOCK_WORDS];

static void fill_block(int kind)
{
    for (int i = 0; i < BLOCK_WORDS; i++)
        switch (tolower(kind)) {
        case 'r': block[i] = (uint32_t)mrand48(); break;
        case 'o': block[i] = UINT32_MAX; break;
        case 's': block[i] = (uint32_t)lrand48() % 4; break;
        default: block[i] = 0;
        }
}

static void fill(char *start, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof block)
        memcpy(start + at, block, size - at < sizeof block ? size - at : sizeof block);
}

static void scribble_through_mappings(void)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    for (char line[512]; fgets(line, sizeof line, maps);) {
        char *start, *end;
        if (strstr(line, "/memfd:") && sscanf(line, "%p-%p", (void **)&start, (void **)&end) == 2 &&
            mprotect(start, (size_t)(end - start), PROT_READ | PROT_WRITE) == 0)
            fill(start, (size_t)(end - start));
    }
    fclose(maps);
}

static void scribble_through(int fd)
{
    struct stat file;
    if (fstat(fd, &file) != 0)
        return;
    fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, file.st_size);
    if (ftruncate(fd, 0) == 0)
        return;
    off_t at = 0;
    for (ssize_t written; at < file.st_size && (written = pwrite(fd, block, sizeof block, at)) > 0;)
        at += written;
    char *data = mmap(NULL, (size_t)file.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (data != MAP_FAILED) {
        fill(data, (size_t)file.st_size);
        munmap(data, (size_t)file.st_size);
    }
    fcntl(fd, F_ADD_SEALS, F_SEAL_FUTURE_WRITE);
}

/* The results are descriptor 4. They come last, since the daemon ends a renderer as soon as it sees them
 * damaged. */
static void scribble_through_descriptors(void)
{
    for (int fd = MOST_FDS; fd > STDERR_FILENO; fd--)
        if (fcntl(fd, F_GET_SEALS) >= 0)
            scribble_through(fd);
}

static void *watch(void *path)
{
    for (;; usleep(PAUSE_US)) {
        FILE *order = fopen(path, "re");
        if (!order)
            continue;
        int kind = fgetc(order);
        fclose(order);
        if (kind == EOF)
            continue;
        if (islower(kind))
            unlink(path);
        fill_block(kind);
        scribble_through_descriptors();
        scribble_through_mappings();
    }
    return NULL;
}

__attribute__((constructor)) static void start_in_the_renderer(void)
{
    pthread_t thread;
    if (strcmp(program_invocation_name, "vissys") == 0)
        pthread_create(&thread, NULL, watch, getenv("SCRIBBLE"));
}
