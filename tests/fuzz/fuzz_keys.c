/* A key file; and the same bytes as text from outside. */
#include "fuzz.h"

#include <key_file.h>
#include <printable.h>
#include <stdlib.h>
#include <string.h>

static void check_keys(fuzz_input input)
{
    static key_list list;
    key_problem problem = {0};
    if (!key_file_read_list(file_of(input), &list, &problem)) {
        assert(*problem.text);
        return;
    }
    for (size_t index = 0; index < list.count; index++)
        assert(strlen(list.keys[index].text) == KEY_CHARACTERS);
    key_pair pair;
    assert(!key_file_read_pair(file_of(input), &pair, &problem)); /* a list holds no secret */
}

static void check_text(fuzz_input input)
{
    char *text = strndup((const char *)input.data, input.size);
    for (const char *next = text; *next; next++) {
        const size_t length = printable_length(next);
        assert(strnlen(next, length) == length && !memchr(next, '\033', length));
    }
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_keys((fuzz_input){data, size});
    check_text((fuzz_input){data, size});
    return 0;
}
