/* The command line and the configuration file. */
#include "rig.h"

#include <stdio.h>
#include <string.h>

#define ARRAY "array = { antennas = 8; chains = 2; };\n"
#define LEAST ARRAY "precoder = { noise = 0.1; };\n"

static int check(rig *self, const char *path)
{
    return rig_run(self, (const char *[]){"--check", "--config", path, NULL});
}

static void assert_printed(rig *self, const char *text)
{
    if (!strstr(rig_output(self), text))
        fail_msg("expected %s in:\n%s", text, self->output);
}

/* Git keeps no modes, so the sample's secret key may get a warning first. */
static const char *printout(rig *self)
{
    const char *start = strstr(rig_output(self), "# The format of this file");
    assert_non_null(start);
    return start;
}

static void the_example_shows_the_defaults(void **state)
{
    rig *self = *state;
    char defaults[sizeof self->output];
    rig_write_config(self, "array = { antennas = 32; chains = 4; }; precoder = { noise = 0.1; };");
    assert_int_equal(check(self, self->config_path), 0);
    assert_printed(self, "csi = \"tcp://127.0.0.1:5700\";");
    assert_printed(self, "method = \"refined\";");
    memcpy(defaults, self->output, sizeof defaults);
    assert_int_equal(check(self, SOURCE_DIR "/systemd/hbfd.conf"), 0);
    assert_string_equal(rig_output(self), defaults);
}

static void version_1_is_read_and_its_printout_reads_back(void **state)
{
    rig *self = *state;
    char printed[sizeof self->output];
    assert_int_equal(check(self, SOURCE_DIR "/tests/daemon/version1.conf"), 0);
    assert_printed(self, "noise = 2.0;");
    assert_printed(self, "user_noise = [0.0, 0.3];");
    assert_printed(self, "connection = \"dynamic\";");
    assert_printed(self, "csi = [\"tcp://127.0.0.1:6000\", \"@ipc:///run/hbf/csi\"];");
    snprintf(printed, sizeof printed, "%s", printout(self));
    rig_write_config(self, printed);
    assert_int_equal(check(self, self->config_path), 0);
    assert_string_equal(printout(self), printed);
}

static void a_mistake_names_file_line_key_and_allowed_values(void **state)
{
    const char *const cases[][2] = {
        {LEAST "analog = { sorce = 1; };",
         ":3: analog.sorce: unknown key (did you mean analog.source?); expected one of source,"},
        {LEAST "arrays = {};",
         ":3: arrays: unknown key (did you mean array?); expected one of version, cell, array,"},
        {LEAST "analog = 3;", ":3: analog: bad value; expected a group"},
        {LEAST "analog = { source = \"x\"; };",
         ":3: analog.source: bad value; expected \"covariance\", \"tracked\" or \"instant\""},
        {LEAST "cell = 1.5;", ":3: cell: bad value; expected an integer from 0 to 65535"},
        {LEAST "version = 2;", ":3: version: bad value; expected 1"},
        {LEAST "sockets = { out = \"tcp://127.0.0.1:70000\"; };", ":3: sockets.out: bad value"},
        {LEAST "sockets = { csi = []; };", ":3: sockets.csi: bad value"},
        {LEAST "analog = { source = \"instant\"; lead_blocks = 1; };", ":3: analog.lead_blocks: "},
        {LEAST "geometry = { rows = 5; };", ":3: geometry.rows: the rows are not equally long"},
        {LEAST "cell = ;", ":3: syntax error"},
        {ARRAY "precoder = { noise = 0; };", ":2: precoder.noise: bad value; expected a number"},
        {ARRAY "precoder = { noise = 1; priorities = [1, 0]; };",
         ":2: precoder.priorities: bad value; expected a list of up to 64 numbers from 1e-06"},
        {ARRAY, ": precoder.noise: missing"},
        {"array = { antennas = 2; chains = 3; }; precoder = { noise = 1; };",
         ":1: array.chains: more chains than antennas; expected an integer from 1 to 2"},
    };
    rig *self = *state;
    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        char expected[256];
        snprintf(expected, sizeof expected, "%s%s", self->config_path, cases[index][1]);
        rig_write_config(self, cases[index][0]);
        assert_int_equal(check(self, self->config_path), 1);
        assert_printed(self, expected);
    }
    assert_int_equal(check(self, self->folder), 1);
    assert_printed(self, "cannot read");
}

static void an_endpoint_that_cannot_be_bound_stops_start_up(void **state)
{
    rig *self = *state;
    char text[512];
    snprintf(text, sizeof text,
             LEAST "sockets = { csi = \"ipc://%s/csi\"; out = \"ipc://%s/no/out\"; "
                   "stats = \"ipc://%s/stats\"; };",
             self->folder, self->folder, self->folder);
    rig_write_config(self, text);
    assert_int_equal(rig_run(self, (const char *[]){"--config", self->config_path, NULL}), 1);
    assert_printed(self, "sockets.out: cannot bind");
}

static void the_command_line_explains_itself(void **state)
{
    rig *self = *state;
    assert_int_equal(rig_run(self, (const char *[]){"--help", NULL}), 0);
    assert_printed(self, "--config FILE");
    assert_int_equal(rig_run(self, (const char *[]){"--version", NULL}), 0);
    assert_printed(self, "hbfd ");
    assert_int_equal(rig_run(self, (const char *[]){NULL}), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(the_example_shows_the_defaults),
        rig_test(version_1_is_read_and_its_printout_reads_back),
        rig_test(a_mistake_names_file_line_key_and_allowed_values),
        rig_test(an_endpoint_that_cannot_be_bound_stops_start_up),
        rig_test(the_command_line_explains_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
