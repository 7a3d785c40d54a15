/* A configuration file. */
#include "config.h"
#include "fuzz.h"

#include <stdlib.h>
#include <string.h>

/* It is refused exactly when something is logged. */
static bool load(daemon_config *config, fuzz_input file)
{
    logged_lines = 0;
    const bool valid = daemon_config_load(config, file_of(file));
    assert(valid == (logged_lines == 0));
    return valid;
}

static fuzz_input print(const daemon_config *config)
{
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    daemon_config_print(config, stream);
    assert(fclose(stream) == 0);
    return (fuzz_input){(const uint8_t *)text, size};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static daemon_config config, again;
    if (!load(&config, (fuzz_input){data, size}))
        return 0;
    assert(config.chains > 0 && config.chains <= config.antennas);
    assert(config.antennas <= HBF_MAX_ANTENNAS && config.chains <= HBF_MAX_CHAINS);
    assert(config.max_users > 0 && config.max_users <= HBF_MAX_USERS && config.noise > 0);
    assert(config.max_subbands > 0 && config.max_subbands <= HBF_MAX_SUBBANDS);
    assert(config.input_format == INPUT_HBF || config_input_samples(&config) > 0);

    /* What --check prints is the same configuration. */
    const fuzz_input printed = print(&config);
    assert(load(&again, printed));
    const fuzz_input reprinted = print(&again);
    assert(strcmp((const char *)printed.data, (const char *)reprinted.data) == 0);
    free((void *)printed.data);
    free((void *)reprinted.data);
    return 0;
}
