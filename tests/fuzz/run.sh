#!/usr/bin/env bash
# run.sh BUILD [SECONDS]: runs every target, either briefly and from a fixed seed, or all at once for
# SECONDS and from the inputs that earlier such runs have kept.
set -euo pipefail
here=$(dirname "$0")
build=$1 seconds=${2:-}

# The slower ones get fewer, so that each takes about a second.
declare -A BRIEF_RUNS=([config]=1000 [state]=10000 [table]=10000)

fuzz() {
    local name=$1 log=$build/$1.log
    local flags=(-seed=1 "-runs=${BRIEF_RUNS[$name]:-30000}")
    [[ -z $seconds ]] || flags=("-max_total_time=$seconds")
    [[ ! -f $here/words/$name.dict ]] || flags+=("-dict=$here/words/$name.dict")
    # libconfig's leaks would set off a slow search after each run. The one at the end remains.
    [[ $name != config ]] || flags+=(-detect_leaks=0)
    if "$build/tests/bin/fuzz_$name" "${flags[@]}" -max_len=4096 -timeout=30 -malloc_limit_mb=64 \
        -close_fd_mask=2 "-artifact_prefix=$build/$name-" "$corpus/$name" 2>"$log"; then
        awk -v name="$name" '/DONE/ { printf "%-10s %10d runs %5d edges\n", name, substr($1, 2), $4 }' "$log"
    else
        tail -n 50 "$log" >&2
        return 1
    fi
}

corpus=$build/corpus
if [[ -z $seconds ]]; then
    corpus=$build/brief
    rm -rf "$corpus"
fi
# The tests' helpers make the frames, and will not load without the name of a program.
HBF=unused PYTHONPATH=$here/..:$here/../support:$here/../../proto/python \
    /usr/bin/python3 -B "$here/seeds.py" "$corpus"

export LSAN_OPTIONS=suppressions=$here/leaks.supp
export UBSAN_OPTIONS=print_stacktrace=1 OPENBLAS_NUM_THREADS=1
started=()
for source in "$here"/fuzz_*.c; do
    name=$(basename "$source" .c)
    fuzz "${name#fuzz_}" &
    started+=($!)
done
status=0
for job in "${started[@]}"; do
    wait "$job" || status=1
done
exit $status
