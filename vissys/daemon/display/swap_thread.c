#include "vissys/daemon/display/swap_thread.h"

#include <pthread.h>
#include <stdlib.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/video.h"
#include "vissys/gl/context.h"
#include "vissys/gl/gl.h"

struct swap_thread {
    EGLDisplay display;
    EGLSurface surface;
    EGLContext context; /* a swap needs one, and the frame loop's is in use */
    pthread_t thread;
    bool has_thread;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool swapping, stopping;
    int64_t ended_ns;
};

static int64_t swap(const struct swap_thread *self)
{
    eglMakeCurrent(self->display, self->surface, self->surface, self->context);
    eglSwapBuffers(self->display, self->surface);
    glClearBufferfv(GL_COLOR, 0, GL_BLACK); /* some drivers wait only for the next back buffer */
    glFinish();
    int64_t ended_ns = clock_now_ns();
    eglMakeCurrent(self->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    return ended_ns;
}

static void *serve(void *context)
{
    struct swap_thread *self = context;
    pthread_mutex_lock(&self->lock);
    while (!self->stopping) {
        if (!self->swapping) {
            pthread_cond_wait(&self->changed, &self->lock);
            continue;
        }
        pthread_mutex_unlock(&self->lock);
        int64_t ended_ns = swap(self);
        pthread_mutex_lock(&self->lock);
        self->ended_ns = ended_ns;
        self->swapping = false;
        pthread_cond_broadcast(&self->changed);
    }
    pthread_mutex_unlock(&self->lock);
    eglReleaseThread();
    return NULL;
}

struct swap_thread *swap_thread_create(struct error *err)
{
    struct swap_thread *self = allocate(1, sizeof *self);
    self->display = eglGetCurrentDisplay();
    self->surface = eglGetCurrentSurface(EGL_DRAW);
    self->context = video_create_like_current();
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);
    self->has_thread =
        self->context != EGL_NO_CONTEXT && pthread_create(&self->thread, NULL, serve, self) == 0;
    if (!self->has_thread) {
        error_set(err, ERR_SYSTEM, "cannot make a thread and a context to swap the window");
        swap_thread_destroy(&self);
    }
    return self;
}

void swap_thread_destroy(struct swap_thread **thread)
{
    struct swap_thread *self = *thread;
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    self->stopping = true;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    if (self->has_thread)
        pthread_join(self->thread, NULL);
    if (self->context != EGL_NO_CONTEXT)
        eglDestroyContext(self->display, self->context);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self);
    *thread = NULL;
}

void swap_thread_start_swap(struct swap_thread *thread)
{
    pthread_mutex_lock(&thread->lock);
    thread->swapping = true;
    thread->ended_ns = 0;
    pthread_cond_broadcast(&thread->changed);
    pthread_mutex_unlock(&thread->lock);
}

void swap_thread_wait(struct swap_thread *thread)
{
    pthread_mutex_lock(&thread->lock);
    while (thread->swapping)
        pthread_cond_wait(&thread->changed, &thread->lock);
    pthread_mutex_unlock(&thread->lock);
}

int64_t swap_thread_ended_ns(struct swap_thread *thread)
{
    pthread_mutex_lock(&thread->lock);
    int64_t ended_ns = thread->ended_ns;
    pthread_mutex_unlock(&thread->lock);
    return ended_ns;
}
