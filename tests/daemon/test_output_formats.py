"""Rounded weights, the records beside them, and the frames of a raw stream."""

import numpy as np
import pytest

from support.exchange import (ANTENNAS, CHAINS, Exchange, channel, integers_of, native_answers,
                              samples_of)

INT16, BFP8 = 'weights = "int16";', 'weights = "bfp"; bfp_bits = 8;'
STREAM_INPUT = 'input = { format = "gr-stream"; users = 3; subbands = 5; };'
WIDE = [channel(seed, subbands=200) for seed in range(3)]


def radiated(answer):
    """[subband][antenna]"""
    return (abs(answer.weights @ answer.analog.T) ** 2).sum(1)


def gains_and_errors(rounded, exact):
    """Each subband's best common gain, and the largest error that it leaves."""
    gains = (rounded * exact.conj()).real.sum((1, 2)) / (abs(exact) ** 2).sum((1, 2))
    return gains, abs(rounded - gains[:, None, None] * exact).max()


@pytest.mark.parametrize("output, code, bits", [
    (INT16, 1, 16), (BFP8, 264, 8), ('weights = "bfp";', 265, 9),
    ('weights = "bfp"; bfp_bits = 13;', 269, 13)])
def test_rounded_weights_are_close_and_never_above_unit_power(bench, output, code, bits):
    for exact, rounded in zip(native_answers(bench, WIDE), native_answers(bench, WIDE, output)):
        assert rounded.header.format == code and not rounded.records
        assert 30000 < abs(integers_of(rounded.header)).max() <= 32767
        power = radiated(rounded).sum(1)
        assert power.max() <= 1 and power.mean() > 1 - 2 ** (2 - bits) - 1e-4
        _, error = gains_and_errors(rounded.weights, exact.weights)
        assert error < 2 ** (1.5 - bits) * abs(exact.weights).max()


@pytest.mark.parametrize("output, top, bits", [(INT16, 32767, 16), (BFP8, 32512, 8)])
def test_a_subband_beyond_the_full_scale_is_scaled_down_whole(bench, output, top, bits):
    exact, = native_answers(bench, WIDE[:1])
    peaks = abs(exact.weights.view(float)).max((1, 2))
    full_scale = np.median(peaks)
    rounded, = native_answers(bench, WIDE[:1], f"{output} full_scale = {full_scale};")
    assert rounded.header.scale == pytest.approx(full_scale / 32767)
    gains, error = gains_and_errors(rounded.weights, exact.weights)
    assert gains == pytest.approx(np.minimum(1, top * rounded.header.scale / peaks),
                                  abs=2 ** (3 - bits))
    assert error < 2 ** (1.5 - bits) * full_scale


@pytest.mark.parametrize("full_scale", [1e-300, 3000, 1e9])
def test_a_full_scale_far_off_still_keeps_the_limit(bench, full_scale):
    rounded, = native_answers(bench, WIDE[:1], f"{INT16} full_scale = {full_scale:e};")
    assert rounded.header.scale >= 1e-37 * (1 - 1e-6) and radiated(rounded).sum(1).max() <= 1


@pytest.mark.parametrize("key, limit, power_of", [
    ("antenna_limit", 0.05, lambda answer: radiated(answer).mean(0)),
    ("chain_limit", 0.01, lambda answer: (abs(answer.weights) ** 2).sum(1).mean(0))])
def test_rounding_keeps_the_limits_of_antennas_and_chains(bench, key, limit, power_of):
    channels = [channel(seed, subbands=2) for seed in range(20)]
    for answer in native_answers(bench, channels, BFP8, array=f"{key} = {limit};"):
        assert 0.95 * limit < power_of(answer).max() <= limit * (1 + 1e-6)


@pytest.mark.parametrize("output", ["", INT16, BFP8])
def test_identifiers_are_echoed_and_those_left_out_are_named(bench, output):
    exchange = Exchange(bench, output).subscribe()
    ids = np.array([70, 2 ** 32 - 1, 5, 9, 300])
    few = exchange.precode(channel(1, users=2), ids[:2])
    assert few.records == {5: ids[:2].astype("<u4").tobytes()}

    for names in ids, None:
        crowd = exchange.precode(channel(2, subbands=1, users=5), names)
        silent = ~crowd.weights.any((0, 2))
        assert 5 - CHAINS <= silent.sum() < 5 and (5 in crowd.records) == (names is not None)
        expected = np.flatnonzero(silent) if names is None else ids[silent]
        assert list(np.frombuffer(crowd.records[6], "<u4")) == list(expected)


def test_a_calibrated_setting_brings_its_true_matrix(bench):
    answer, = native_answers(bench, [channel(1)], more='calibration = { sense = "lag"; };')
    assert answer.analog == pytest.approx(np.exp(-2j * np.pi * answer.codes / 64), abs=1e-6)
    assert radiated(answer).sum(1) == pytest.approx(1, abs=1e-3)


def test_feed_measures_through_the_true_matrix(bench):
    rates = []
    for sense in "lead", "lag":
        daemon = bench.daemon(more=f'calibration = {{ sense = "{sense}"; }};')
        for blocks, cov_every in (1, 1), (2, 0):  # the first steers, and the second is scored
            feed = bench.feed("--kind", "ecsi", "--blocks", 1, "--cov-every", cov_every)
            assert bench.finish(feed).returncode == 0
            stats = bench.stats_when(lambda now: now["blocks_out"] == blocks and now["settings"])
        rates.append(stats["sum_rate"])
        bench.stop(daemon)
    assert rates[1] == pytest.approx(rates[0], rel=0.1)


@pytest.mark.parametrize("content, weights", [
    ("precoder", ""), ("matrix+weights", ""), ("codes+weights", BFP8)])
def test_a_stream_has_one_vector_of_one_size_for_each_block(bench, content, weights):
    channels = [channel(1), channel(2, subbands=4, users=2), channel(3)]
    answers = native_answers(bench, channels, weights)
    exchange = Exchange(bench, f"""format = "gr-stream"; users = 3; subbands = 5; {weights}
                                   content = "{content}";""")
    exchange.send(channels[0])
    exchange.subscribe()  # while weights flow, when a native subscriber would get a welcome
    for too_large in channel(4, users=4), channel(4, subbands=6):
        stats = exchange.send(too_large)
    assert stats["rejected_by_reason"]["limit"] == 2
    for csi, answer in zip(channels[1:], answers[1:]):
        exchange.send(csi)
        assert np.frombuffer(exchange.front_end.recv(), "<c8") == pytest.approx(
            samples_of(answer, content, 5, 3), abs=1e-6)


def test_a_stream_takes_its_size_from_a_stream_that_comes_in(bench):
    exchange = Exchange(bench, 'format = "gr-stream";', more=STREAM_INPUT).subscribe()
    exchange.estimator.send(channel(1).tobytes())
    assert len(exchange.front_end.recv()) == channel(1).nbytes


@pytest.mark.parametrize("output, more, complaint", [
    ("users = 2;", "", "output.subbands: a stream's vectors need a size"),
    ("users = 2;", STREAM_INPUT, "output.users: less than the input's"),
    ('content = "separate";', STREAM_INPUT, "output.content: a stream cannot")])
def test_a_stream_that_could_not_be_read_is_refused(bench, output, more, complaint):
    daemon = bench.daemon(ANTENNAS, more=f'output = {{ format = "gr-stream"; {output} }}; {more}')
    done = bench.finish(daemon)
    assert done.returncode == 78 and complaint in done.stderr
