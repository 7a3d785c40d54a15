"""The monitor's metrics say what the daemons' stats do."""

import signal

import pytest
from conftest import Link, covariance_of, rayleigh
from watching import Monitor, StandIn, beside


def test_every_count_and_figure_is_the_daemons_own(bench):
    bench.daemon(precoder="budget_us = 7000000;", more="input = { stale_s = 1000; };")
    link, channel = Link(bench), rayleigh(1, 2, 3, 32)
    link.steer(covariance_of(channel))
    link.estimator.send(b"short")
    link.block = 4
    for _ in range(3):
        link.precode(channel)
    monitor = Monitor(bench, f"lab={bench.stats}")
    samples = monitor.samples_when(("hbf_blocks_out_total", "lab"), 3)
    stats = bench.stats_when(lambda stats: True)

    def metric(name, *labels):
        return samples[(f"hbf_{name}", "lab", *labels)]

    # A new count in the stats needs a metric, or a place here.
    elsewhere = {"cell", "block", "epoch", "rejected", "budget_us"}
    for key in {key for key, value in stats.items() if type(value) is int} - elsewhere:
        is_counter = (f"hbf_{key}_total", "lab") in samples
        assert metric(f"{key}_total" if is_counter else key) == stats[key], key
    for reason, count in stats["rejected_by_reason"].items():
        assert metric("rejected_total", reason) == count == (reason == "truncated")
    assert [metric("state", state) for state in ("waiting", "serving", "stale")] == [0, 1, 0]
    assert metric("info", stats["version"], "0", stats["kernel"], "refined", "covariance", "full",
                  "hbf") == 1
    assert metric("budget_seconds") == 7 and metric("connections", "out") == 1
    assert metric("digital_seconds", "0.99") == pytest.approx(stats["digital_us"]["p99"] / 1e6)
    assert metric("digital_seconds_count") == 3
    assert metric("digital_seconds", "0.5") < metric("digital_seconds_sum") <= 3 * metric(
        "digital_seconds", "1")
    assert [metric("user_sinr_decibels", str(user)) for user in range(3)] == stats["sinr_db"]
    assert (metric("sum_rate"), metric("captured_ratio")) == (stats["sum_rate"], stats["captured"])


def test_old_figures_do_not_pass_for_new_ones(bench):
    daemon = bench.daemon(more="input = { stale_s = 0.05; };")
    monitor = Monitor(bench, f"lab={bench.stats}", timeout=0.5)
    waiting = monitor.samples_when(("hbf_state", "lab", "waiting"), 1)
    assert not {"hbf_block_age_seconds", "hbf_captured_ratio"} & {key[0] for key in waiting}
    Link(bench).precode(rayleigh(1, 2, 3, 32))
    stale = monitor.samples_when(("hbf_state", "lab", "stale"), 1)
    assert not {"hbf_sum_rate", "hbf_user_sinr_decibels"} & {key[0] for key in stale}
    bench.stop(daemon)
    assert monitor.samples_when(("hbf_up", "lab"), 0) == {("hbf_up", "lab"): 0}


def test_daemons_come_and_go_without_hiding_each_other(bench):
    south = beside(bench, "south")
    frozen = south.daemon(antennas=16)
    monitor = Monitor(bench, f"south={south.stats}", bench.stats, timeout=0.5)
    monitor.samples_when(("hbf_antennas", "south"), 16)
    assert monitor.samples()["hbf_up", bench.stats] == 0

    frozen.send_signal(signal.SIGSTOP)
    north = bench.daemon(antennas=8)
    monitor.samples_when(("hbf_up", "south"), 0)
    monitor.samples_when(("hbf_antennas", bench.stats), 8)
    frozen.send_signal(signal.SIGCONT)
    monitor.samples_when(("hbf_up", "south"), 1)
    north.kill()
    north.wait()
    bench.daemon(antennas=12)
    monitor.samples_when(("hbf_antennas", bench.stats), 12)
    log = bench.stop(monitor.process)
    assert "south is gone: no answer" in log and log.count("south answers") >= 2


def test_names_and_answers_stay_text(bench):
    text = '"} 1\nhbf_up{daemon="forged"} 1 \\'
    stats = {"blocks_in": 1, "version": text, "rejected_by_reason": {text: 2}, "state": text}
    with StandIn(bench.stats, stats=stats):
        monitor = Monitor(bench, f'a"\\\n\udcffb={bench.stats}')
        name = 'a"\\\\x0a\\xffb'
        samples = monitor.samples_when(("hbf_up", name), 1)
    assert samples["hbf_rejected_total", name, text] == 2
    assert {key[1] for key in samples} == {name}


@pytest.mark.parametrize("answer", [b"", b"\xff", b"[1]", b'{"error": "no"}', b"[" * 5000],
                         ids=range(5))
def test_what_is_not_a_daemon_is_down(bench, answer):
    with StandIn(bench.stats, stats=answer):
        monitor = Monitor(bench, bench.stats)
        problem = bench.until(lambda: monitor.state()["chosen"]["problem"])
        assert "is not hbfd's stats" in problem
        assert monitor.samples() == {("hbf_up", bench.stats): 0}
    bench.stop(monitor.process)
