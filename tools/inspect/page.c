#include "inspect/findings.h"

#include <sys/param.h>

enum { LABEL_WIDTH = 15, POWERS_A_LINE = 8, PLACES_NAMED = 8 };

static void print_label(const char *label)
{
    printf("%-*s", LABEL_WIDTH, label);
}

static void print_powers(const char *label, const survey *found, const tally *parts, unsigned count)
{
    for (unsigned first = 0; first < count; first += POWERS_A_LINE) {
        print_label(first ? "" : label);
        printf("%4u:", first);
        for (unsigned index = first; index < MIN(count, first + POWERS_A_LINE); index++) {
            if (parts[index].energy > 0)
                printf("%7.1f", relative_db(found, &parts[index]));
            else
                printf("%7s", "none");
        }
        putchar('\n');
    }
}

static void print_dead_antennas(const survey *found)
{
    print_label("dead antennas");
    for (unsigned index = 0; index < found->dead_count; index++)
        printf("%s%u", index ? ", " : "", found->dead[index]);
    printf("%s (with no signal, or %d dB below the median)\n", found->dead_count ? "" : "none",
           DEAD_BELOW_DB);
}

static void print_blocks(const block_list *list, size_t blocks)
{
    printf("%zu of %zu blocks:", list->count, blocks);
    for (size_t index = 0; index < MIN(list->count, BLOCKS_NAMED); index++)
        printf("%s %zu", index ? "," : "", list->first[index]);
    puts(list->count > BLOCKS_NAMED ? " and more" : "");
}

/* Names the places that hold the most non-finite entries, with their counts. */
static void print_places(const char *name, const tally *parts, unsigned count)
{
    bool named[HBF_MAX_ANTENNAS] = {false};
    unsigned affected = 0;
    for (unsigned index = 0; index < count; index++)
        affected += parts[index].non_finite > 0;
    print_label("");
    printf("at %u of %u %s:", affected, count, name);
    for (unsigned place = 0; place < MIN(affected, PLACES_NAMED); place++) {
        unsigned worst = 0;
        for (unsigned index = 0; index < count; index++)
            if (named[worst] ||
                (!named[index] && parts[index].non_finite > parts[worst].non_finite))
                worst = index;
        named[worst] = true;
        printf("%s %u (%zu)", place ? "," : "", worst, parts[worst].non_finite);
    }
    puts(affected > PLACES_NAMED ? " and more" : "");
}

static void print_gaps(const survey *found)
{
    print_label("NaN or Inf");
    if (found->whole.non_finite == 0) {
        puts("none");
    } else {
        printf("%zu of %zu entries, which count as zero\n", found->whole.non_finite,
               found->whole.non_finite + found->whole.finite);
        printf("%*sin ", LABEL_WIDTH, "");
        print_blocks(&found->dropouts, found->shape.blocks);
        print_places("antennas", found->antennas, found->shape.antennas);
        if (found->shape.users > 1)
            print_places("users", found->users, found->shape.users);
    }
    if (found->silent.count > 0) {
        print_label("no signal");
        print_blocks(&found->silent, found->shape.blocks);
    }
}

static void print_condition(const char *name, double value_db)
{
    if (isfinite(value_db))
        printf("%s %.1f dB", name, value_db);
    else
        printf("%s singular", name);
}

static void print_conditioning(const char *label, const conditioning *found, const char *remark)
{
    print_label(label);
    print_condition("median", found->median_db);
    print_condition(", worst", found->worst_db);
    printf(" (%s)\n", remark);
}

static double percent_of_bound(const rate_table *table, double rate)
{
    return table->bound > 0 ? 100 * rate / table->bound : 0;
}

static void print_rates(const rate_table *table)
{
    print_label("sum rate");
    printf("%.2f bit/s/Hz fully digital; with ", table->bound);
    if (table->phase_states)
        printf("%u phase states:\n\n", table->phase_states);
    else
        puts("continuous phases:\n");
    printf("  chains  %-10s", "analog");
    for (unsigned connection = 0; connection < CONNECTION_COUNT; connection++)
        printf("%15s", CONNECTION_NAMES[connection]);
    for (unsigned analog = 0; analog < ANALOG_COUNT; analog++) {
        for (const rate_row *row = table->rows; row < table->rows + table->count; row++) {
            printf("\n  %6u  %-10s", row->chains, ANALOG_NAMES[analog]);
            for (unsigned connection = 0; connection < CONNECTION_COUNT; connection++) {
                const double rate = row->rates[analog][connection];
                printf("%10.2f %3.0f%%", rate, percent_of_bound(table, rate));
            }
        }
    }
    puts("\n");
}

void print_findings_page(const findings *self)
{
    const survey *found = &self->survey;
    const sample *taken = &self->sample;
    channel_file_print(self->file);
    print_label("entry power");
    printf("%.6g, the mean of |c|^2; the powers below are relative to it\n",
           mean_power(&found->whole));
    print_powers("users, dB", found, found->users, found->shape.users);
    print_powers("antennas, dB", found, found->antennas, found->shape.antennas);
    print_dead_antennas(found);
    print_gaps(found);
    if (found->live_count == 0)
        return;

    putchar('\n');
    print_label("sample");
    printf("%zu of %zu blocks and %u of %u subbands; covariance of %zu blocks\n",
           taken->shape.blocks, found->shape.blocks, taken->shape.subbands, found->shape.subbands,
           taken->covariance_blocks);
    if (found->shape.users > 1) {
        print_conditioning("conditioning", &self->as_stored, "as stored");
        print_conditioning("", &self->levelled, "with users at equal power");
    }
    print_noise(taken->noise, mean_power(&found->whole));
    print_rates(&self->table);
    printf("A configuration for hbfd, from the table's entry at %.0f%% of the bound:\n%s\n",
           percent_of_bound(&self->table, self->configured_rate), self->configuration);
}
