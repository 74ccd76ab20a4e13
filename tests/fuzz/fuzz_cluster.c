/* Whatever is accepted must be accepted again after we have written it. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/cluster/message.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct message message, again;
    if (!message_decode(data, size, &message) || message.protocol != CLUSTER_PROTOCOL)
        return 0;
    struct bytes encoded = message_encode(&message);
    if (!message_decode(encoded.data, encoded.size, &again) || again.kind != message.kind)
        abort();
    free(encoded.data);
    return 0;
}
