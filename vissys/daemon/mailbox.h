/* How other threads have something done between two refreshes. They wait; the frame loop never does. */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>

struct task {
    void (*run)(void *context); /* on the frame loop, after a slot */
    void *context;
};

struct mailbox {
    pthread_mutex_t senders;
    sem_t served;
    const struct task *_Atomic task;
    bool done;
};

void mailbox_init(struct mailbox *mailbox);
void mailbox_finish(struct mailbox *mailbox);

/* Returns once the task has run and one more slot has been shown and counted. False, with the task perhaps
 * not run, if the loop has closed the mailbox. */
bool mailbox_send(struct mailbox *mailbox, struct task task);

/* For the frame loop: after every slot, and when it ends. */
void mailbox_serve(struct mailbox *mailbox);
void mailbox_close(struct mailbox *mailbox);
