#include "inspect/findings.h"

#include <jansson.h>
#include <sys/param.h>

/* JSON has no infinity. */
static json_t *real_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *parts_json(const survey *found, const tally *parts, unsigned count)
{
    json_t *list = json_array();
    for (const tally *part = parts; part < parts + count; part++)
        json_array_append_new(list, json_pack("{so sI}", "power_db",
                                              real_or_null(relative_db(found, part)), "non_finite",
                                              (json_int_t)part->non_finite));
    return list;
}

static json_t *blocks_json(const block_list *blocks)
{
    json_t *first = json_array();
    for (size_t index = 0; index < MIN(blocks->count, BLOCKS_NAMED); index++)
        json_array_append_new(first, json_integer((json_int_t)blocks->first[index]));
    return json_pack("{sI so}", "count", (json_int_t)blocks->count, "first", first);
}

static json_t *dead_json(const survey *found)
{
    json_t *list = json_array();
    for (unsigned index = 0; index < found->dead_count; index++)
        json_array_append_new(list, json_integer(found->dead[index]));
    return list;
}

static json_t *conditioning_json(const conditioning *found)
{
    return json_pack("{so so}", "median", real_or_null(found->median_db), "worst",
                     real_or_null(found->worst_db));
}

static json_t *rates_json(const rate_table *table)
{
    json_t *list = json_array();
    for (const rate_row *row = table->rows; row < table->rows + table->count; row++)
        for (unsigned analog = 0; analog < ANALOG_COUNT; analog++)
            for (unsigned connection = 0; connection < CONNECTION_COUNT; connection++)
                json_array_append_new(list, json_pack("{si ss ss sf}", "chains", row->chains,
                                                      "analog", ANALOG_NAMES[analog], "connection",
                                                      CONNECTION_NAMES[connection], "sum_rate",
                                                      row->rates[analog][connection]));
    return list;
}

static json_t *survey_json(const findings *self)
{
    const survey *found = &self->survey;
    const channel_shape *shape = &found->shape;
    json_t *reading = json_string(channel_file_reading(self->file)); /* NULL unless it is UTF-8 */
    return json_pack("{si so? s{sI si si si} sf so so so sI so so}", //
                     "version", 1, "file", reading,                  //
                     "shape", "blocks", (json_int_t)shape->blocks, "subbands", shape->subbands,
                     "users", shape->users, "antennas", shape->antennas,              //
                     "mean_power", mean_power(&found->whole),                         //
                     "users", parts_json(found, found->users, shape->users),          //
                     "antennas", parts_json(found, found->antennas, shape->antennas), //
                     "dead_antennas", dead_json(found),                               //
                     "non_finite", (json_int_t)found->whole.non_finite,               //
                     "non_finite_blocks", blocks_json(&found->dropouts),              //
                     "silent_blocks", blocks_json(&found->silent));
}

static json_t *sample_json(const findings *self)
{
    const sample *taken = &self->sample;
    return json_pack("{s{sI si sI} s{so so} sf sf si sf so ss}", //
                     "sample", "blocks", (json_int_t)taken->shape.blocks, "subbands",
                     taken->shape.subbands, "covariance_blocks",
                     (json_int_t)taken->covariance_blocks, //
                     "conditioning_db", "as_stored", conditioning_json(&self->as_stored),
                     "equal_power", conditioning_json(&self->levelled), //
                     "noise", taken->noise,                             //
                     "snr_db", 10 * log10(mean_power(&self->survey.whole) / taken->noise),
                     "phase_states", self->table.phase_states, //
                     "fully_digital", self->table.bound,       //
                     "rates", rates_json(&self->table),        //
                     "configuration", self->configuration);
}

bool print_findings_json(const findings *self)
{
    json_t *all = survey_json(self);
    json_t *more = self->survey.live_count > 0 ? sample_json(self) : json_object();
    const bool ok = json_object_update(all, more) == 0 || FAIL("cannot put the findings as JSON");
    if (ok) {
        json_dumpf(all, stdout, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(9));
        putchar('\n');
    }
    json_decref(more);
    json_decref(all);
    return ok;
}
