"""hbf bench runs every case and reports it faithfully. No time is asserted."""

import json

import pytest


@pytest.mark.parametrize("group, count", [("digital", 12), ("growth", 6), ("analog", 7),
                                          ("sockets", 8)])
def test_a_group_reports_its_cases_and_check_follows_them(bench, group, count):
    done = bench.run("bench", "--only", group, "--seconds", 0, "--json", "--check")
    assert done.stdout, done.stderr
    report = json.loads(done.stdout)
    cases = report["cases"]
    assert len(cases) == count
    assert report["missed"] == sum(not case["met"] for case in cases)
    assert done.returncode == (report["missed"] > 0)
    for case in cases:
        product, rival = case["product"], case["rival"]
        assert 0 < product["median_us"] <= product["p99_us"]
        margin = (case["ratio"] / case["at_least"] if "at_least" in case
                  else case["at_most"] / case["ratio"])
        assert not case["met"] or margin > 0.9999
        assert (case["fma_share"] is None) == (group == "sockets")
        if group in ("digital", "analog"):
            assert case["ratio"] == pytest.approx(rival["median_us"] / product["median_us"], 1e-4)
            assert case["met"] or margin < 1.0001


def test_the_table_names_its_columns(bench):
    done = bench.run("bench", "--only", "analog", "--seconds", 0)
    assert done.returncode == 0
    assert all(word in done.stdout for word in ("GFLOP/s", "p99", "cheevr", "of 7 targets met"))


def test_a_bad_realtime_key_shows_the_daemons_error(bench):
    done = bench.run("bench", "--only", "sockets", "--realtime", "prority = 1;")
    assert done.returncode == 1 and "realtime.prority: unknown key" in done.stderr
