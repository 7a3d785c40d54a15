"""hbf feed, against the real daemon and against sockets that look at each message."""

import pathlib
import re
import signal

import numpy as np
import pytest
import zmq

CHANNEL = np.random.default_rng(1).normal(size=(5, 3, 2, 16)).astype("f4").view("c8")


def saved(bench, channel=CHANNEL):
    np.save(bench.folder / "in.npy", channel)
    return bench.folder / "in.npy"


def sent_blocks(done):
    assert done.returncode == 0, done.stderr
    return int(re.search(r"^sent (\d+) blocks", done.stdout, re.M)[1])


def test_a_file_is_repeated_exactly_with_its_covariances(bench):
    feed = bench.feed(saved(bench), "--blocks", 12, "--cov-every", 4, "--noise", 0.5, "--cell", 7)
    tap = bench.subscribe(bench.csi)
    messages = [bench.decode(tap.recv()) for _ in range(15)]
    assert sent_blocks(bench.finish(feed)) == 12
    assert [message.kind for message in messages] == 3 * (["COV"] + 4 * ["CSI"])
    assert {(message.cell, message.noise, message.users) for message in messages} == {(7, 0.5, 2)}
    for block, message in enumerate(m for m in messages if m.kind == "CSI"):
        assert message.block == block
        assert np.array_equal(message.payload, CHANNEL[block % 5].ravel())
    each = np.einsum("bskm,bskn->bmn", CHANNEL, CHANNEL.conj()) / 3
    mean = np.average(each, axis=0, weights=0.75 ** np.arange(4, -1, -1))
    assert np.allclose(messages[5].payload, mean.ravel(), atol=1e-4)


@pytest.mark.parametrize("from_file", [True, False])
def test_an_snr_sets_the_stated_noise(bench, from_file):
    feed = bench.feed(*[saved(bench, 1e-5 * CHANNEL)] * from_file, "--snr-db", 20, "--blocks", 1)
    noise = bench.decode(bench.subscribe(bench.csi).recv()).noise
    power = np.mean(abs(1e-5 * CHANNEL) ** 2) if from_file else 1
    printed = float(re.search(r"noise +(\S+),", bench.finish(feed).stdout)[1])
    assert np.allclose([noise, printed], power / 100, rtol=1e-4, atol=0)


def test_balancing_hides_a_strong_user_from_the_covariance(bench):
    channel = np.zeros((1, 1, 2, 8), np.complex64)
    channel[0, 0, 0, 0], channel[0, 0, 1, 1] = 100, 1
    feed = bench.feed(saved(bench, channel), "--balance", "--noise", 1e-3)
    powers = bench.decode(bench.subscribe(bench.csi).recv()).payload.reshape(8, 8).diagonal().real
    bench.finish(feed)
    assert np.isclose(powers[0], powers[1], rtol=0.01) and powers[1] > 1


def test_ecsi_goes_through_the_setting_that_serves_its_block(bench):
    """The daemon's side is scripted, to fix the order: a pending setting, then an old one again."""
    channel = CHANNEL.copy()
    channel[2, :, :, 3] = np.nan
    codes = np.random.default_rng(2).integers(0, 72, size=(3, 8, 3))
    codes[:, 0, 1] = 0xFFFF
    out = bench.socket(zmq.XPUB)
    out.bind(bench.out)
    feed = bench.feed(saved(bench, channel), "--kind", "ecsi", "--cov-every", 0, "--rate", 50,
                      "--loop")
    out.recv()
    for epoch, first_block in (1, 0), (2, 3), (0, 0):
        out.send(bench.setting(10 + epoch, first_block, codes[epoch], 72))
    tap = bench.subscribe(bench.csi)
    for block in range(5):
        message = bench.decode(tap.recv())
        serving = 1 if block < 3 else 2
        matrix = np.where(codes[serving] == 0xFFFF, 0, np.exp(2j * np.pi * codes[serving] / 72))
        assert (message.kind, message.block, message.epoch) == ("ECSI", block, 10 + serving)
        assert np.allclose(message.payload, (np.nan_to_num(channel[block]) @ matrix).ravel(),
                           atol=1e-4)
    feed.terminate()
    assert sent_blocks(bench.finish(feed)) >= 5


@pytest.mark.parametrize("kind", ["csi", "ecsi"])
def test_the_daemon_gets_every_block_of_two_runs(bench, kind):
    bench.daemon(analog="lead_blocks = 3;")
    for total in 400, 800:
        assert sent_blocks(bench.finish(bench.feed("--kind", kind, "--rate", 0, "--blocks", 400)))
        stats = bench.stats_when(lambda stats: stats["blocks_in"] == total)
    assert (stats["rejected"], stats["blocks_missing"], stats["covariances_in"]) == (0, 0, 16)
    assert stats["estimator_restarts"] == 1 and stats["blocks_out"] > 0


def test_the_defaults_fit_the_example_configuration(bench):
    example = (pathlib.Path(__file__).parents[2] / "systemd/hbfd.conf").read_text()
    usage = bench.run("feed", "--help").stdout
    for option, key in ("--antennas", "antennas"), ("--csi", "csi"), ("--out", "out"):
        default = re.search(rf"\n  {option} .*?\(default (\S+)\)", usage, re.S)[1]
        assert re.search(rf'\b{key} = "?{re.escape(default)}"?;', example)


def test_a_slow_subscriber_loses_nothing_at_the_end(bench):
    feed = bench.feed("--rate", 0, "--blocks", 100, "--cov-every", 0)
    tap = bench.subscribe(bench.csi, queue=1)
    for block in range(100):
        assert bench.decode(tap.recv()).block == block
        tap.poll(2, zmq.POLLOUT)  # never ready: this only makes the subscriber slow
    assert sent_blocks(bench.finish(feed)) == 100


def test_it_outlives_a_daemon_and_ends_on_sigint(bench):
    daemon = bench.daemon(antennas=8)
    feed = bench.feed(saved(bench), "--loop", "--kind", "ecsi")
    bench.stats_when(lambda stats: stats["blocks_out"] > 10)
    daemon.terminate()
    assert bench.finish(daemon).returncode == 0
    bench.daemon(antennas=8)
    bench.stats_when(lambda stats: stats["blocks_out"] > 10)
    feed.send_signal(signal.SIGINT)
    assert sent_blocks(bench.finish(feed)) > 20


def test_another_array_is_an_error(bench):
    bench.daemon()
    done = bench.finish(bench.feed(saved(bench), "--kind", "ecsi"))
    assert done.returncode == 1 and "8 antennas, but the daemon's array has 32" in done.stderr


def test_a_subscriber_that_takes_nothing_is_an_error(bench):
    bench.subscribe(bench.csi, queue=1)
    done = bench.finish(bench.feed("--rate", 0, "--blocks", 1000, "--timeout", 3))
    assert done.returncode == 1 and "stopped taking messages" in done.stderr


@pytest.mark.parametrize("words, status, text", [
    (["--timeout", 0.05], 1, "no daemon subscribed"),
    (["missing.npy"], 1, "cannot open"),
    (["in.npy", "--paths", 2], 2, "for the simulator"),
    (["--noise", 1, "--snr-db", 2], 2, "not both"),
    (["--loop", "--blocks", 2], 2, "not both"),
    (["--csi", "tcp://127.0.0.1:70000"], 2, "port 1 to 65535")])
def test_errors(bench, words, status, text):
    done = bench.finish(bench.feed(*words))
    assert done.returncode == status and text in done.stderr
