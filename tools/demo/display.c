#include "demo/display.h"

#include "common/percentiles.h"
#include "common/print.h"
#include "common/stats_values.h"

#include <inttypes.h>
#include <langinfo.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { PANEL_COLUMNS = 80, PANEL_ROWS_BESIDE_USERS = 11, BAR_CELLS = 20 };

static const double FULL_BAR_DB = 40, LIVE_PERIOD_S = 0.1, PLAIN_PERIOD_S = 1;

static const char BOLD[] = "\033[1m", DIM[] = "\033[2m", PLAIN[] = "\033[0m";
static const char GREEN[] = "\033[32m", YELLOW[] = "\033[33m", RED[] = "\033[31m";
static const char CYAN[] = "\033[36m";

static bool locale_is_utf8(void)
{
    const locale_t user = newlocale(LC_CTYPE_MASK, "", (locale_t)0);
    if (!user)
        return false;
    const bool utf8 = strcmp(nl_langinfo_l(CODESET, user), "UTF-8") == 0;
    freelocale(user);
    return utf8;
}

/* The cursor cannot go back over lines that have wrapped or scrolled away. */
static bool panel_fits(unsigned users)
{
    struct winsize size;
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0 ||
           (size.ws_col >= PANEL_COLUMNS && size.ws_row >= users + PANEL_ROWS_BESIDE_USERS);
}

PRINTF_LIKE(3) static void styled(const display *self, const char *style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs(self->colour ? style : "", stdout);
    vprintf(format, arguments);
    fputs(self->colour ? PLAIN : "", stdout);
    va_end(arguments);
}

static void end_line(display *self)
{
    puts(self->live ? "\033[K" : "");
    self->lines_drawn++;
}

static void print_bar(const display *self, const char *colour, double share)
{
    const long filled = lround(BAR_CELLS * fmin(fmax(share, 0), 1)); /* fmax makes NaN 0 */
    for (long cell = 0; cell < BAR_CELLS; cell++) {
        if (cell < filled)
            styled(self, colour, "%s", self->unicode ? "\u2501" : "#");
        else
            styled(self, DIM, "%s", self->unicode ? "\u2500" : ".");
    }
}

display display_start(const qam_link_plan *link, const char *method, const char *connection)
{
    const bool terminal = is_ansi_terminal(stdout);
    const char *no_colour = getenv("NO_COLOR");
    const display self = {.live = terminal && panel_fits(link->users),
                          .colour = terminal && !(no_colour && *no_colour),
                          .unicode = terminal && locale_is_utf8()};
    styled(&self, BOLD, "hbf demo");
    printf(": a live hbfd steers %u antennas on %u RF chains at %u moving users\n\n",
           link->antennas, link->chains, link->users);
    styled(&self, DIM,
           "  estimator --covariances, effective CSI--> hbfd --codes, weights--> front end\n"
           "  %s method, %s connection, %u subbands, %s symbols, SNR %.0f dB",
           method, connection, link->subbands, MODULATION_NAMES[link->modulation],
           10 * log10(1 / link->noise));
    puts("\n");
    fflush(stdout);
    return self;
}

static double sum_rate(const link_tally *tallies, unsigned users)
{
    double sum = 0;
    for (unsigned user = 0; user < users; user++)
        sum += link_tally_rate(&tallies[user]);
    return sum;
}

typedef struct latency {
    double median_us, p99_us;
} latency;

static latency latency_of(const score *result)
{
    double sorted[KEPT_LATENCIES];
    const size_t count = result->blocks < KEPT_LATENCIES ? result->blocks : KEPT_LATENCIES;
    memcpy(sorted, result->latencies_us, sizeof sorted);
    sort_rising(sorted, count);
    return (latency){percentile(sorted, count, 50), percentile(sorted, count, 99)};
}

/* The signal's quality is of `shown`, and the counts are of the whole run. */
static void print_user(display *self, unsigned user, const link_tally *shown,
                       const link_tally *total)
{
    const double errors = link_tally_error_rate(shown);
    printf("  %4u  ", user);
    print_bar(self, errors < 1e-3 ? GREEN : (errors < 3e-2 ? YELLOW : RED),
              link_tally_sinr_db(shown) / FULL_BAR_DB);
    if (shown->symbols)
        printf(" %5.1f dB  %5.1f%%", link_tally_sinr_db(shown), 100 * link_tally_evm(shown));
    else
        printf(" %8s  %6s", "off", "-");
    if (total->bits)
        printf("  %10" PRIu64 "  %8.1e", total->bit_errors, link_tally_error_rate(total));
    else
        printf("  %10s  %8s", "-", "-");
    printf("  %5.0f%%", 100 * (double)total->slots_on / (double)total->slots);
    end_line(self);
}

static void print_label(const display *self, const char *label)
{
    styled(self, BOLD, "  %-13s", label);
}

static void print_panel(display *self, const score *result, const link_tally *shown)
{
    if (self->live && self->lines_drawn > 0)
        printf("\r\033[K\033[%uA", self->lines_drawn);
    self->lines_drawn = 0;
    styled(self, BOLD, "  user  %-29s  %6s  %10s  %8s  %6s", "measured SINR", "EVM", "bit errors",
           "BER", "served");
    end_line(self);
    for (unsigned user = 0; user < result->users; user++)
        print_user(self, user, &shown[user], &result->total[user]);
    end_line(self);

    print_label(self, "sum rate");
    printf("%.2f bit/s/Hz, over %" PRIu64 " blocks in %.1f s",
           sum_rate(result->total, result->users), result->blocks, result->seconds);
    end_line(self);
    if (result->sampled_blocks > 0) {
        const double samples = (double)result->sampled_blocks;
        print_label(self, "bound");
        styled(self, CYAN, "%.1f%%", 100 * result->sampled_rate / result->sampled_bound);
        printf(" of fully digital: %.2f against %.2f on %" PRIu64 " sampled blocks",
               result->sampled_rate / samples, result->sampled_bound / samples,
               result->sampled_blocks);
        end_line(self);
    }
    print_label(self, "re-steering");
    printf("%" PRIu64 " new settings, the last from block %" PRIu64, result->steerings,
           result->steered_block);
    end_line(self);
    const latency delay = latency_of(result);
    print_label(self, "latency");
    printf("%.0f us from estimate to weights (median); 99%% within %.0f us", delay.median_us,
           delay.p99_us);
    end_line(self);
}

void display_update(display *self, score *result)
{
    const double period_s = self->live ? LIVE_PERIOD_S : PLAIN_PERIOD_S;
    if (result->seconds < self->next_s + period_s)
        return;
    self->next_s = period_s * floor(result->seconds / period_s);
    if (self->live) {
        print_panel(self, result, result->recent);
    } else {
        printf("  %5.1f s  sum rate %6.2f bit/s/Hz  %4" PRIu64 " settings so far  latency %.0f us",
               result->seconds, sum_rate(result->recent, result->users), result->steerings,
               latency_of(result).median_us);
        end_line(self);
    }
    fflush(stdout);
    memset(result->recent, 0, sizeof result->recent);
}

void display_finish(display *self, const score *result, const json_t *stats)
{
    if (!self->live && self->lines_drawn > 0)
        end_line(self);
    print_panel(self, result, result->total);
    const char *kernel = json_string_value(json_object_get(stats, "kernel"));
    if (kernel) {
        print_label(self, "hbfd");
        printf("%.0f served, %.0f skipped, %.0f refused; %.0f us a block on ",
               stats_number(stats, "blocks_out"), stats_number(stats, "blocks_skipped"),
               stats_number(stats, "rejected"),
               stats_number(json_object_get(stats, "digital_us"), "p50"));
        print_escaped(stdout, kernel);
        end_line(self);
    }
    fflush(stdout);
}
