#include "vissys/base/log.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { LINE_SIZE = 1200, QUEUE_LINES = 128 };

/* Many writers claim lines by counting; one thread empties them in order. */
static struct {
    struct {
        atomic_bool full;
        char text[LINE_SIZE];
    } lines[QUEUE_LINES];
    atomic_uint claimed, written, dropped;
    atomic_bool running;
    sem_t wake;
    pthread_t thread;
} queue;

static atomic_int shown_level = LOG_LEVEL_INFO;

static void write_line(const char *text)
{
    ssize_t ignored = write(STDERR_FILENO, text, strlen(text));
    (void)ignored; /* there is nowhere left to report it */
}

static void enqueue(const char *text)
{
    unsigned index = queue.claimed;
    do {
        if (index - queue.written >= QUEUE_LINES) {
            queue.dropped++;
            return;
        }
    } while (!atomic_compare_exchange_weak(&queue.claimed, &index, index + 1));
    memcpy(queue.lines[index % QUEUE_LINES].text, text, strlen(text) + 1);
    queue.lines[index % QUEUE_LINES].full = true;
    sem_post(&queue.wake);
}

static void *drain(void *unused)
{
    for (bool running = true; running;) {
        sem_wait(&queue.wake);
        running = queue.running;
        for (unsigned index; queue.lines[index = queue.written % QUEUE_LINES].full; queue.written++) {
            write_line(queue.lines[index].text);
            queue.lines[index].full = false;
        }
        unsigned dropped = atomic_exchange(&queue.dropped, 0);
        if (dropped)
            log_warning("%u log lines were dropped", dropped);
    }
    return unused;
}

void log_line(enum log_level level, const char *format, ...)
{
    static const char *const for_people[] = {"vissys: ", "vissys: warning: ", "vissys: ", "vissys: debug: "};
    static const char *const for_journal[] = {"<3>", "<4>", "<6>", "<7>"};
    if ((int)level > shown_level)
        return;

    char text[LINE_SIZE];
    char *end = stpcpy(text, (getenv("JOURNAL_STREAM") ? for_journal : for_people)[level]);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(end, sizeof text - (size_t)(end - text) - 1, format, arguments);
    va_end(arguments);
    for (; *end; end++)
        if ((unsigned char)*end < ' ' || *end == 0x7f)
            *end = '?';
    memcpy(end, "\n", 2);

    if (queue.running)
        enqueue(text);
    else
        write_line(text);
}

void log_set_level(enum log_level most_verbose)
{
    shown_level = (int)most_verbose;
}

void log_start_queue(void)
{
    sem_init(&queue.wake, 0, 0);
    queue.running = true;
    if (pthread_create(&queue.thread, NULL, drain, NULL) != 0)
        queue.running = false;
}

void log_stop_queue(void)
{
    if (!atomic_exchange(&queue.running, false))
        return;
    sem_post(&queue.wake);
    struct timespec limit; /* a reader that has stopped must not keep us from exiting */
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec++;
    pthread_timedjoin_np(queue.thread, NULL, &limit);
}
