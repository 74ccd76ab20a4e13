/* How other threads have something done between two refreshes. They wait; the frame loop never does. */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>

struct errand {
    /* Runs on the frame loop after a slot. Returning false asks to be run again after the next. */
    bool (*run)(void *context);
    void *context;
};

struct mailbox {
    pthread_mutex_t senders;
    sem_t answered;
    const struct errand *_Atomic errand;
    bool done;
};

void mailbox_init(struct mailbox *mailbox);
void mailbox_finish(struct mailbox *mailbox);

/* Returns once the errand has run and one more slot has been shown and counted. False, with the errand not
 * run to its end, if the loop has closed the mailbox. */
bool mailbox_send(struct mailbox *mailbox, struct errand errand);

/* For the frame loop: after every slot, and when it ends. */
void mailbox_serve(struct mailbox *mailbox);
void mailbox_close(struct mailbox *mailbox);
