#include "vissys/base/list.h"

#include <string.h>

#include "vissys/base/memory.h"

void *list_grown(void *items, size_t item_size, int *count, int *capacity, int added)
{
    if (!items || *count + added > *capacity) {
        *capacity = *count + *count / 2 + added + 4;
        items = reallocate(items, (size_t)*capacity, item_size);
    }
    memset((char *)items + (size_t)*count * item_size, 0, (size_t)added * item_size);
    *count += added;
    return items;
}
