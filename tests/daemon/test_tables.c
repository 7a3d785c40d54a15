/* Calibration tables, from bytes: what spreadsheets and vendors write, and what must be refused. */
#include "support/unit.h"

#include "csv/table.h"

#include <complex.h>
#include <iconv.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define HEADER "antenna,phase_deg,gain_db\n"
#define ROWS "0,-12.5,0\n1,90,-1.5\n2,180,20\n"

static const double DEGREES[] = {-12.5, 90, 180}, DECIBELS[] = {0, -1.5, 20};
static const table_request OFFSETS = {{3, 2, 4}, BY_ANTENNA, BY_ANTENNA | BY_CHAIN};
static const table_request RESPONSES = {{3, 2, 2}, BY_CODE, BY_ANTENNA | BY_CHAIN | BY_CODE};

static table parse(const char *bytes, size_t size, const table_request *request)
{
    table read;
    table_problem problem;
    if (!table_parse(&read, bytes, size, request, &problem))
        fail_msg("line %u: %s\n%s", problem.line, problem.text, bytes);
    return read;
}

static void assert_clean_values(const char *bytes, size_t size)
{
    const table read = parse(bytes, size, &OFFSETS);
    assert_int_equal(read.count, 6);
    for (unsigned index = 0; index < 6; index++) {
        const double complex expected =
            pow(10, DECIBELS[index / 2] / 20) * cexp(I * DEGREES[index / 2] * M_PI / 180);
        if (!(cabs(read.values[index] - expected) < 1e-5))
            fail_msg("value %u is wrong for:\n%s", index, bytes);
    }
    free(read.values);
}

static void every_spelling_gives_the_clean_values(void **state)
{
    const char *const files[] = {
        HEADER ROWS,
        "\xef\xbb\xbf" HEADER ROWS,
        "# hbf-table-version 1\n" HEADER "# a remark\n" ROWS "\x1a",
        "HBF-Table-Version,1,\n" HEADER ROWS,
        "antenna,phase_deg,gain_db\r\n0,-12.5,0\r\n1,90,-1.5\r\n2,180,20",
        "antenna,phase_deg,gain_db\r0,-12.5,0\r1,90,-1.5\r2,180,20\r",
        "Antenna;Phase [\xb0];Gain [dB]\n0;\x96"
        "12,5;0\n1;90;-1,5\n2;180;20\n",
        "\x81 title\nAntenna;Phase/\xb0;Gain/dB\n0;-12.5;0\n1;90;-1.5\n2;180;20\n",
        "ELEMENT\tPHASE (DEG)\tGAIN (DB)\n0\t\u221212,5\t0\n1\t90\t\u22121,5\n2\t180\t20\t\n",
        "sep=:\nantenna:phase_deg:gain_db\n0:-12.5:0\n1:90:-1.5\n2:180:20\n",
        "\"Ant #\",\"PhaseDeg\",\"GaindB\"\n\"0\",\"-12,5\",0\n1,90,\"-1,5\"\n2,\" 180 \",20\n",
        "Antenna phase; gain, 28 GHz\nAntenna,BBox\n\n,,\n" HEADER "\n,,,\n  \n" ROWS "\n\n",
        " antenna , phase_deg , gain_db ,\n 0 , -12.5\u00a0, 0 ,\n1,90,-1.5,,checked\n2,180,20,\n",
        "gain_db,Note,\"Phase\noffset (°)\",Antenna ID\n20,\"a,\"\"b\"\"\nc\",180,3\n0,,-12.5,1\n"
        "-1.5,x,90,2\n",
        ",antenna,state,Temp (°C),Nominal phase (deg),Measured phase (deg),Amplitude (dB)\n"
        "9,0,ok,21,0,-12.5°,0 dB\n9,1,ok,21,0,90 deg,-1.5dB\n9,2,ok,21,0,-180,+20\n",
        "# antenna,phase_deg,gain_db\n0.0e+00,3.475e+02,0\n1.0e+00,-270,-1.5\n2.0,540,2E1\n",
        "antenna,phase_rad,gain_linear\n0,-0.2181662,1\n1,1.5707963,0.8413951\n2,3.14159265,10\n",
        "antenna,Re,Im\n0,0.976296,-0.2164396\n1,0,0.8413951\n2,-10,0\n",
        "chain,antenna,offset_deg,offset_db\n1,0,-12.5,0\n1,1,90,-1.5\n1,2,180,20\n"
        "2,0,-12.5,0\n2,1,90,-1.5\n2,2,180,20\n",
    };
    for (size_t index = 0; index < COUNT_OF(files); index++)
        assert_clean_values(files[index], strlen(files[index]));
}

static void wide_encodings_are_read_with_or_without_a_mark(void **state)
{
    const char *const encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (unsigned run = 0; run < 6; run++) {
        char text[] =
            "\ufeffAntenna\tPhase (°)\tGain (dB)\r\n0\t-12,5\t0\r\n1\t90\t-1,5\r\n2\t180\t20";
        char bytes[512] = "", *in = text + (run < 4 ? 0 : strlen("\ufeff")), *out = bytes;
        size_t left = strlen(in), room = sizeof bytes;
        iconv_t converter = iconv_open(encodings[run % 4], "UTF-8");
        assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
        iconv_close(converter);
        assert_clean_values(bytes, sizeof bytes - room);
    }
}

static void assert_refused(const char *bytes, size_t size, const table_request *request,
                           const char *expected)
{
    table read;
    table_problem problem;
    char said[sizeof problem.text + 16];
    if (table_parse(&read, bytes, size, request, &problem))
        fail_msg("expected %s for:\n%s", expected, bytes);
    snprintf(said, sizeof said, "%u: %s", problem.line, problem.text);
    if (strncmp(said, expected, strlen(expected)) != 0)
        fail_msg("expected %s, but it said %s", expected, said);
}

static void a_mistake_names_its_line_and_cause(void **state)
{
    const char *const cases[][2] = {
        {"", "0: the file is empty"},
        {ROWS, "0: no header"},
        {"title\n" HEADER, "2: no rows"},
        {"PK\3\4", "0: this is a workbook"},
        {"\xff\xfe\n\x01x", "1: cannot be decoded as UTF-16"},
        {"\n# hbf-table-version 12\nnew,columns\n", "2: hbf-table-version is \"12\""},
        {"title\r\n\r\nantenna;phase\r\n", "3: the column \"phase\" has no unit"},
        {"antenna,phase_deg,Magnitude\n" ROWS, "1: the column \"Magnitude\" has no unit"},
        {"antenna,Phase correction (deg)\n", "1: the column \"Phase correction (deg)\" is ambig"},
        {"antenna,phase_deg,Loss (dB)\n" ROWS, "1: the column \"Loss (dB)\" is ambiguous"},
        {"antenna,TX phase (deg),RX phase (deg)\n", "1: the column \"TX phase (deg)\" is ambig"},
        {"antenna,phase_deg,phase_rad\n", "1: the columns \"phase_deg\" and \"phase_rad\" are"},
        {"antenna,phase_deg,real,imag\n", "1: the columns \"phase_deg\" and \"real\" are"},
        {"antenna,real\n", "1: no column \"imag\""},
        {"antenna,gain_db\n", "1: no column of values"},
        {"chain,phase_deg\n", "1: no column \"antenna\""},
        {HEADER "0,0,0\n2,0,0\n", "0: a row is missing for antenna 1"},
        {HEADER "3,0,0\n2,0,0\n", "0: a row is missing for antenna 1"},
        {HEADER "1,0,0\n2,0,0\n", "0: a row is missing for antenna 0 or for antenna 3"},
        {HEADER ROWS "\n1,90,-1.5\n", "6: antenna 1 is repeated from line 3"},
        {HEADER ROWS "3,0,0\n", "5: antenna 3 is out of range"},
        {HEADER "0,0,0,\"two\nlines\"\n4,0,0\n", "4: antenna 4 is out of range"},
        {HEADER "-1,0,0\n", "2: antenna -1 is out of range"},
        {HEADER "0.5,0,0\n", "2: antenna 0.5 is out of range"},
        {HEADER "0,nan,0\n", "2: \"nan\" in the column \"phase_deg\" is not a number"},
        {HEADER "0,1e999,0\n", "2: \"1e999\" in"},
        {HEADER "0,0x10,0\n", "2: \"0x10\" in"},
        {HEADER "0,1 rad,0\n", "2: \"1 rad\" in"},
        {HEADER "0,1\n", "2: no value in the column \"gain_db\""},
        {HEADER "0,0,-999\n", "2: a magnitude of"},
        {"antenna,real,imag\n0,0,0\n", "2: a magnitude of 0 is out of range"},
        {HEADER "0,12,5,0\n", "2: more numbers than the header has columns"},
        {"antenna;phase_deg\n0;1,5\n1;1.080\n2;0\n", "3: \"1.080\" is ambiguous beside \"1,5\""},
        {"antenna;phase_deg\n0;1\n1;1.080\n2;0\n", "3: \"1.080\" is ambiguous"},
        {"antenna,phase_deg\n0,1\n1,\"1,080\"\n2,0\n", "3: \"1,080\" is ambiguous"},
    };
    for (size_t index = 0; index < COUNT_OF(cases); index++)
        assert_refused(cases[index][0], strlen(cases[index][0]), &OFFSETS, cases[index][1]);
    assert_refused(HEADER "\0" ROWS, strlen(HEADER ROWS) + 1, &OFFSETS, "2: a zero byte");
}

static void assert_real_values(const char *text, const table_request *request, const char *digits)
{
    const table read = parse(text, strlen(text), request);
    assert_int_equal(read.count, strlen(digits));
    for (size_t index = 0; index < read.count; index++)
        assert_true(read.values[index] == digits[index] - '0');
    free(read.values);
}

static void a_table_is_common_or_for_each_element(void **state)
{
    assert_real_values("code,re,im\n1,5,0\n0,4,0\n", &RESPONSES, "45");
    assert_real_values("chain,code,re,im\n0,0,2,0\n0,1,3,0\n1,0,4,0\n1,1,5,0\n", &RESPONSES,
                       "234523452345");
    assert_real_values("state,ant,re,im\n1,0,2,0\n2,0,3,0\n1,1,4,0\n2,1,5,0\n1,2,6,0\n2,2,7,0\n",
                       &RESPONSES, "232345456767");
    const table_request huge = {{1024, 64, 1024}, RESPONSES.required, RESPONSES.allowed};
    const char text[] = "antenna,code,re,im\n0,0,1,0\n";
    assert_refused(text, strlen(text), &huge, "0: antennas, chains and codes make more than");
}

static void an_element_that_is_not_used_needs_no_value(void **state)
{
    table_request request = OFFSETS;
    request.used = (const bool[]){true, false, false, false, false, true};
    assert_real_values("antenna,re,im\n0,2,0\n1,n/a,\n2,3,0\n", &request, "221133");
    assert_real_values("antenna,chain,re,im\n0,0,2,0\n2,1,3,0\n", &request, "211113");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_clean_values),
        cmocka_unit_test(wide_encodings_are_read_with_or_without_a_mark),
        cmocka_unit_test(a_mistake_names_its_line_and_cause),
        cmocka_unit_test(a_table_is_common_or_for_each_element),
        cmocka_unit_test(an_element_that_is_not_used_needs_no_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
