/* Stands in for libFuzzer in `make test`: feeds a target each file named on the command line. */
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/base/file.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"

static void the_cases_are_survived(void **state)
{
    char **paths = *state;
    assert_non_null(paths[0]);
    for (; *paths; paths++) {
        struct error err;
        struct bytes file = {0};
        assert_ok(file_read(*paths, 16 * MEBIBYTE, &file, &err), err);
        file.data = reallocate(file.data, file.size, 1); /* so that a sanitizer sees a read past the end */
        assert_int_equal(LLVMFuzzerTestOneInput((const uint8_t *)file.data, file.size), 0);
        free(file.data);
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    log_set_level(LOG_LEVEL_ERROR);
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(the_cases_are_survived, argv + 1)};
    return cmocka_run_group_tests_name(argv[0], tests, NULL, NULL);
}
