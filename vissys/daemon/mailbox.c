#include "vissys/daemon/mailbox.h"

static const struct task closed;

void mailbox_init(struct mailbox *mailbox)
{
    pthread_mutex_init(&mailbox->senders, NULL);
    sem_init(&mailbox->served, false, 0);
    atomic_init(&mailbox->task, NULL);
    mailbox->done = false;
}

void mailbox_finish(struct mailbox *mailbox)
{
    sem_destroy(&mailbox->served);
    pthread_mutex_destroy(&mailbox->senders);
}

bool mailbox_send(struct mailbox *mailbox, struct task task)
{
    const struct task *empty = NULL;
    pthread_mutex_lock(&mailbox->senders);
    mailbox->done = false;
    if (atomic_compare_exchange_strong(&mailbox->task, &empty, &task))
        while (sem_wait(&mailbox->served) != 0)
            continue;
    bool done = mailbox->done;
    pthread_mutex_unlock(&mailbox->senders);
    return done; // NOLINT(clang-analyzer-core.StackAddressEscape): the loop empties the box before it posts
}

void mailbox_serve(struct mailbox *mailbox)
{
    const struct task *task = mailbox->task;
    if (task && !mailbox->done) {
        task->run(task->context);
        mailbox->done = true;
    } else if (task) {
        mailbox->task = NULL;
        sem_post(&mailbox->served);
    }
}

void mailbox_close(struct mailbox *mailbox)
{
    const struct task *task = atomic_exchange(&mailbox->task, &closed);
    if (task && task != &closed)
        sem_post(&mailbox->served);
}
