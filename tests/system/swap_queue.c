/* Preloaded, gives X11 windows the refreshes and the buffers that a GPU's driver has. It follows Mesa's DRI3
 * loader: with interval 0 a picture goes up at once, and tears; otherwise pictures go up in order, one a
 * refresh; and only drawing blocks, when no buffer is free.
 *
 *   SWAP_DISPLAYS   "red 50 0.25 ...": for each window its channel, rate, and phase as a share of a period
 *   SWAP_BUFFERS    with the one on show; 1 for a driver whose swap blocks until its own picture is shown
 *   SWAP_COUNTERS   1 to offer EGL_CHROMIUM_sync_control
 *   SWAP_LATE       "3 100": pictures, by their numbers in each window, that go up a refresh late
 *   SWAP_LOG        gets a line a swap: channel, interval, pictures waiting already, refresh that shows it,
 * and whether the main thread was made to wait for it */
#include <EGL/egl.h>
#include <GLES3/gl3.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

enum { MAX_WINDOWS = 16, REMEMBERED = 8, NS_PER_S = 1000000000, NS_PER_US = 1000 };

struct window {
    EGLSurface surface;
    char channel[64];
    double period_ns, phase;
    int interval;
    int64_t swaps, shown_at[REMEMBERED]; /* the refreshes of the last pictures */
    bool held_main_thread;
};

static struct window windows[MAX_WINDOWS];
static int window_count;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* SDL's, whose headers need flags that a shim is not built with. */
void SDL_GL_SwapWindow(void *handle);
int SDL_GL_SetSwapInterval(int interval);
void *SDL_GL_GetCurrentWindow(void);
const char *SDL_GetWindowTitle(void *handle);

#define REAL(function) (__extension__(__typeof__(function) *) dlsym(RTLD_NEXT, #function))

static const char *setting(const char *name)
{
    const char *value = getenv(name);
    return value ? value : "";
}

static int number(const char *name)
{
    return (int)strtol(setting(name), NULL, 10);
}

static int64_t last_refresh(const struct window *window)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)((double)(now.tv_sec * NS_PER_S + now.tv_nsec) / window->period_ns - window->phase);
}

static int64_t time_of_ns(const struct window *window, int64_t refresh)
{
    return (int64_t)(((double)refresh + window->phase) * window->period_ns);
}

static int waiting_after(const struct window *window, int64_t refresh)
{
    int count = 0;
    for (int i = 0; i < REMEMBERED; i++)
        count += window->shown_at[i] > refresh;
    return count;
}

static struct window *window_of(EGLSurface surface)
{
    for (int i = window_count - 1; i >= 0; i--)
        if (windows[i].surface == surface)
            return &windows[i];
    return NULL;
}

static void wait_until_at_most(int pictures)
{
    pthread_mutex_lock(&lock);
    struct window *window = window_of(eglGetCurrentSurface(EGL_DRAW));
    for (int64_t refresh; window && waiting_after(window, refresh = last_refresh(window)) > pictures;) {
        int64_t wake_ns = time_of_ns(window, refresh + 1) + NS_PER_US;
        window->held_main_thread |= gettid() == getpid();
        pthread_mutex_unlock(&lock);
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
                        &(struct timespec){wake_ns / NS_PER_S, wake_ns % NS_PER_S}, NULL);
        pthread_mutex_lock(&lock);
    }
    pthread_mutex_unlock(&lock);
}

/* One buffer is on show, and one is needed to draw in. */
static void find_back_buffer(void)
{
    GLint framebuffer = 0;
    glGetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &framebuffer);
    if (framebuffer == 0)
        wait_until_at_most(MAX(number("SWAP_BUFFERS") - 2, 0));
}

static bool is_late(int64_t picture)
{
    char *end;
    for (const char *at = setting("SWAP_LATE"); *at; at = end)
        if (strtol(at, &end, 10) == picture)
            return true;
    return false;
}

static void present(void)
{
    find_back_buffer();
    pthread_mutex_lock(&lock);
    struct window *window = window_of(eglGetCurrentSurface(EGL_DRAW));
    if (window) {
        int64_t now = last_refresh(window), shown = now;
        int waiting = waiting_after(window, now);
        if (window->interval > 0)
            shown = MAX(now, window->shown_at[window->swaps % REMEMBERED]) + 1 + is_late(window->swaps + 1);
        window->shown_at[++window->swaps % REMEMBERED] = shown;
        int log = open(setting("SWAP_LOG"), O_WRONLY | O_APPEND | O_CREAT, 0600);
        dprintf(log, "%s %d %d %lld %d\n", window->channel, window->interval, waiting, (long long)shown,
                window->held_main_thread);
        close(log);
        window->held_main_thread = false;
    }
    pthread_mutex_unlock(&lock);
    if (number("SWAP_BUFFERS") == 1)
        wait_until_at_most(0);
}

int SDL_GL_SetSwapInterval(int interval)
{
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    const char *title = SDL_GetWindowTitle(SDL_GL_GetCurrentWindow());
    const char *channel = title + strlen("vissys: ");
    char *display = strstr(setting("SWAP_DISPLAYS"), channel);
    pthread_mutex_lock(&lock);
    struct window *window = window_of(surface);
    if (!window && display && window_count < MAX_WINDOWS) {
        window = &windows[window_count++];
        window->surface = surface;
        snprintf(window->channel, sizeof window->channel, "%s", channel);
        window->period_ns = NS_PER_S / strtod(display + strlen(channel), &display);
        window->phase = strtod(display, NULL);
    }
    if (window)
        window->interval = interval;
    pthread_mutex_unlock(&lock);
    return 0;
}

/* The pixels go nowhere, which keeps the X server's time out of the swap. */
void SDL_GL_SwapWindow(void *handle)
{
    (void)handle;
    present();
}

EGLBoolean eglSwapBuffers(EGLDisplay dpy, EGLSurface surface)
{
    (void)dpy;
    if (surface != eglGetCurrentSurface(EGL_DRAW))
        abort();
    present();
    return EGL_TRUE;
}

/* Every pass begins with this. */
void glViewport(GLint x, GLint y, GLsizei width, GLsizei height)
{
    find_back_buffer();
    REAL(glViewport)(x, y, width, height);
}

void glClearBufferfv(GLenum buffer, GLint drawbuffer, const GLfloat *value)
{
    find_back_buffer();
    REAL(glClearBufferfv)(buffer, drawbuffer, value);
}

static EGLBoolean get_sync_values(EGLDisplay display, EGLSurface surface, uint64_t *ust, uint64_t *msc,
                                  uint64_t *sbc)
{
    (void)display;
    pthread_mutex_lock(&lock);
    const struct window *window = number("SWAP_COUNTERS") ? window_of(surface) : NULL;
    if (window) {
        int64_t refresh = last_refresh(window);
        *ust = (uint64_t)(time_of_ns(window, refresh) / NS_PER_US);
        *msc = (uint64_t)refresh;
        *sbc = (uint64_t)(window->swaps - waiting_after(window, refresh));
    }
    pthread_mutex_unlock(&lock);
    return window != NULL;
}

const char *eglQueryString(EGLDisplay dpy, EGLint name)
{
    static _Thread_local char extensions[8192];
    const char *text = REAL(eglQueryString)(dpy, name);
    if (!text || dpy == EGL_NO_DISPLAY || name != EGL_EXTENSIONS || !number("SWAP_COUNTERS"))
        return text;
    snprintf(extensions, sizeof extensions, "%s EGL_CHROMIUM_sync_control", text);
    return extensions;
}

__eglMustCastToProperFunctionPointerType eglGetProcAddress(const char *procname)
{
    if (strcmp(procname, "eglGetSyncValuesCHROMIUM") == 0)
        return (__eglMustCastToProperFunctionPointerType)get_sync_values;
    return REAL(eglGetProcAddress)(procname);
}
