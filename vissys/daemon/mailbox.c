#include "vissys/daemon/mailbox.h"

static const struct errand closed;

void mailbox_init(struct mailbox *mailbox)
{
    pthread_mutex_init(&mailbox->senders, NULL);
    sem_init(&mailbox->answered, false, 0);
    atomic_init(&mailbox->errand, NULL);
    mailbox->done = false;
}

void mailbox_finish(struct mailbox *mailbox)
{
    sem_destroy(&mailbox->answered);
    pthread_mutex_destroy(&mailbox->senders);
}

bool mailbox_send(struct mailbox *mailbox, struct errand errand)
{
    const struct errand *empty = NULL;
    pthread_mutex_lock(&mailbox->senders);
    mailbox->done = false;
    if (atomic_compare_exchange_strong(&mailbox->errand, &empty, &errand))
        while (sem_wait(&mailbox->answered) != 0)
            continue;
    bool done = mailbox->done;
    pthread_mutex_unlock(&mailbox->senders);
    return done; // NOLINT(clang-analyzer-core.StackAddressEscape): the loop empties the box before it answers
}

void mailbox_serve(struct mailbox *mailbox)
{
    const struct errand *errand = mailbox->errand;
    if (errand && !mailbox->done) {
        mailbox->done = errand->run(errand->context);
    } else if (errand) {
        mailbox->errand = NULL;
        sem_post(&mailbox->answered);
    }
}

void mailbox_close(struct mailbox *mailbox)
{
    const struct errand *errand = atomic_exchange(&mailbox->errand, &closed);
    if (errand && errand != &closed)
        sem_post(&mailbox->answered);
}
