/* A calibration table. The first byte chooses what it is read as, and whether all of it is used. */
#include "csv/table.h"
#include "fuzz.h"

#include <complex.h>
#include <stdlib.h>
#include <string.h>

enum { ANTENNAS = 3, CHAINS = 2, CODES = 2 };

static void check_table(const table *read, const table_request *request)
{
    assert((read->axes & request->required) == request->required);
    assert((read->axes & ~request->allowed) == 0 && (read->from_one & ~read->axes) == 0);
    assert(memchr(read->unread, '\0', sizeof read->unread));

    size_t count = 1;
    for (unsigned axis = 0; axis < TABLE_AXES; axis++)
        count *= request->allowed & 1U << axis ? request->sizes[axis] : 1;
    assert(read->count == (read->axes == BY_CODE ? CODES : count));
    for (size_t index = 0; index < read->count; index++)
        assert(cabsf(read->values[index]) > 0.99e-5F && cabsf(read->values[index]) < 1.01e5F);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const bool USED[ANTENNAS * CHAINS] = {true, false, false, false, true, true};
    static const unsigned AXES[][2] = {{BY_ANTENNA, BY_ANTENNA | BY_CHAIN},
                                       {BY_CODE, BY_ANTENNA | BY_CHAIN | BY_CODE},
                                       {BY_ANTENNA, BY_ANTENNA},
                                       {BY_CHAIN, BY_CHAIN}};
    fuzz_input file = {data, size};
    const unsigned choice = take_choice(&file), *axes = AXES[choice % 4];
    const table_request request = {
        {ANTENNAS, CHAINS, CODES}, axes[0], axes[1], choice & 4U ? USED : NULL};

    table read;
    table_problem problem = {0};
    if (table_parse(&read, file.data, file.size, &request, &problem))
        check_table(&read, &request);
    else
        assert(!read.values && *problem.text && problem.line <= file.size + 1);
    free(read.values);
    return 0;
}
