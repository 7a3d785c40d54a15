#!/usr/bin/env bash
# watch.sh COMMAND...: runs a test, and fails if ThreadSanitizer reports on any of its processes.
# Reports go to files, since a daemon that a test kills has no exit code to tell of them.
set -euo pipefail

reports=$(mktemp -d)
trap 'rm -rf "$reports"' EXIT
here=$(dirname "$(realpath "$0")")
export TSAN_OPTIONS="log_path='$reports/report' suppressions='$here/libraries.supp'"
# The echo of `hbf bench` is forked from a process with threads, and starts its own.
TSAN_OPTIONS+=" die_after_fork=0"

# Recent kernels spread mappings wider than older runtimes can shadow.
! setarch -R true 2>/dev/null || set -- setarch -R "$@"

status=0
"$@" || status=$?
for report in "$reports"/*; do
    [[ -e $report ]] || continue
    cat "$report"
    status=1
done
exit $status
