"""hbf status against the real daemon."""

import json
import re


def test_the_page_and_the_json_agree_with_the_daemon(bench):
    bench.daemon()
    assert bench.finish(bench.feed("--blocks", 20, "--users", 3)).returncode == 0
    stats = bench.stats_when(lambda stats: stats["block"] == 19 and stats["settings"] == 1)
    words = "status", "--stats", bench.stats, "--timeout", 60
    printed = json.loads(bench.run(*words, "--json").stdout)
    assert printed.keys() == stats.keys() and printed["blocks_in"] == 20

    page = bench.run(*words).stdout
    assert f"20 in, {stats['blocks_out']} out, {stats['blocks_skipped']} skipped" in page
    assert f"kernel {stats['kernel']}" in page
    assert len(re.search(r"SINR, dB(.*)", page)[1].split()) == 3
    assert [line for line in page.splitlines() if "-" in re.split("[ ,:]", line)] == [
        "rejected     0; by reason: -"], "every other key on the page has a value"


def test_no_daemon_is_an_error(bench):
    done = bench.run("status", "--stats", bench.stats, "--timeout", 0.05)
    assert done.returncode == 1 and "is hbfd running?" in done.stderr
