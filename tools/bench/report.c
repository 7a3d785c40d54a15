#include "bench/report.h"

#include "common/print.h"

void bench_print_machine(const bench *self)
{
    const machine *host = &self->host;
    if (self->rows)
        return;
    print_escaped(stdout, host->processor);
    printf(", kernel %s, OpenBLAS %s; one core reaches %.0f GFLOP/s and %.1f GB/s of memcpy\n"
           "Sizes are antennas, users, chains. Times are microseconds.\n",
           host->kernel, host->blas, host->peak_gflops, host->memcpy_gb_s);
}

void bench_heading(const bench *self, const char *text)
{
    if (self->rows)
        return;
    putchar('\n');
    print_escaped(stdout, text);
    printf("\n%-30s %8s %8s  %-10s %8s %8s %7s %8s %4s %6s\n", "", "median", "p99", "against",
           "median", "p99", "ratio", "target", "FMA", "memcpy");
}

static json_t *timing_json(timing time)
{
    return json_pack("{sfsfsf}", "median_us", time.median_us, "p99_us", time.p99_us, "mean_us",
                     time.mean_us);
}

void bench_add(bench *self, const bench_row *row)
{
    const bool met =
        !row->spoilt && (row->at_most ? row->ratio <= row->target : row->ratio >= row->target);
    const double nanoseconds = 1e3 * row->times[0].median_us;
    const double fma_share = row->flops / nanoseconds / self->host.peak_gflops;
    const double memcpy_share = row->bytes / nanoseconds / self->host.memcpy_gb_s;
    self->count++;
    self->missed += !met;
    if (self->rows) {
        json_array_append_new(
            self->rows,
            json_pack("{sssssososfsfsbsoso}", "name", row->name, "against", row->against, "product",
                      timing_json(row->times[0]), "rival", timing_json(row->times[1]), "ratio",
                      row->ratio, row->at_most ? "at_most" : "at_least", row->target, "met", met,
                      "fma_share", row->flops > 0 ? json_real(fma_share) : json_null(),
                      "memcpy_share", row->bytes > 0 ? json_real(memcpy_share) : json_null()));
        return;
    }
    printf("%-30s %8.1f %8.1f  %-10s %8.1f %8.1f %7.*f %s %5.4g", row->name,
           row->times[0].median_us, row->times[0].p99_us, row->against, row->times[1].median_us,
           row->times[1].p99_us, row->ratio < 1000 ? 2 : 0, row->ratio,
           row->at_most ? "<=" : ">=", row->target);
    if (row->flops > 0)
        printf(" %3.0f%% %5.0f%%", 100 * fma_share, 100 * memcpy_share);
    puts(met ? "" : "  MISSED");
    fflush(stdout);
}

void bench_print_end(const bench *self)
{
    const machine *host = &self->host;
    if (!self->rows) {
        printf("\n%u of %u targets met\n", self->count - self->missed, self->count);
        return;
    }
    json_t *all = json_pack("{ssso?sssssfsfsOsi}", "version", hbf_version(), "processor",
                            json_string(host->processor), "kernel", host->kernel, "openblas",
                            host->blas, "peak_gflops", host->peak_gflops, "memcpy_gb_s",
                            host->memcpy_gb_s, "cases", self->rows, "missed", (int)self->missed);
    json_dumpf(all, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
    putchar('\n');
    json_decref(all);
}
