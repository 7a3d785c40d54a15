"""Bad numbers through the real daemon, judged by what its messages would radiate."""

import numpy as np
import pytest

from conftest import Link, covariance_of, rayleigh

GOOD = rayleigh(1, 9, 4, 4)


def bad_channels():
    for own, other in (0, 1), (0, 0), (1e-6, 1), (1e-4, 0):
        channel = GOOD.copy()
        channel[:, 1] = own * channel[:, 1] + other * channel[:, 0]
        yield channel
    yield from (0 * GOOD, 1e-15 * GOOD, 1e15 * GOOD)
    yield GOOD * 10 ** np.random.default_rng(2).uniform(-15, 15, GOOD.shape)


@pytest.mark.parametrize("method", ["refined", "subspace"])
@pytest.mark.parametrize("source, states", [("covariance", 64), ("instant", 2), ("tracked", 2)])
def test_the_output_is_finite_and_within_the_limit(bench, method, source, states):
    """Four users on four antennas, where two phase states often make F singular."""
    bench.daemon(4, f'source = "{source}";', precoder=f'method = "{method}";',
                 array=f"phase_states = {states};")
    link = Link(bench)
    for channel in bad_channels():
        for snr_db in -40, 0, 60, 200:
            noise = np.clip(np.mean(abs(channel) ** 2) * 10 ** (-snr_db / 10), 1e-37, 1e38)
            power = (abs(link.radiated(link.precode(channel, noise))) ** 2).sum((1, 2))
            assert np.all(power <= 1) and np.all((power > 0.999) == channel.any())
    stats = bench.stats_when(lambda stats: True)
    assert stats["subbands_silenced"] == stats["rejected"] == 0


def test_a_bad_subband_leaves_the_others_alone(bench):
    bench.daemon(4)
    link = Link(bench)
    expected = link.precode(GOOD).payload.reshape(9, -1)
    for bad in [channel[4] for channel in bad_channels()] + [np.nan, np.inf, 3e38]:
        channel = GOOD.copy()
        channel[4] = bad
        weights = link.precode(channel)
        others = np.arange(9) != 4
        assert np.array_equal(weights.payload.reshape(9, -1)[others], expected[others])
        assert (abs(link.radiated(weights)[4]) ** 2).sum() <= 1
        assert weights.flags == (not np.isfinite(bad).all())


def test_dropouts_do_not_poison_the_tracked_covariance(bench):
    bench.daemon(16, 'source = "tracked"; period_blocks = 1;', chains=2)
    link = Link(bench)
    channel = np.exp(1j * np.outer([0.4, -1.3], np.arange(16)))[None]
    damaged = np.where(np.arange(16) % 3, channel, np.nan)
    for block in [channel] * 20 + [damaged, 0 * channel, channel * np.nan, channel]:
        if np.isfinite(block).any():
            link.precode(block)
            link.next("RF", after=max(link.settings))
        else:
            link.send(b"CSI ", block, block.shape)
    gains = abs(np.einsum("kn,kn->k", channel[0], link.radiated(link.precode(channel))[0])) ** 2
    assert np.all(gains > 0.95 * 16 / 2)


def test_a_rounded_covariance_steers_and_a_wrong_one_does_not(bench):
    bench.daemon(8)
    link = Link(bench)
    covariance = covariance_of(rayleigh(3, 1, 2, 8))
    setting = link.steer(covariance + 1e-3 * rayleigh(4, 8, 8))
    wrong = [rayleigh(5, 8, 8), -covariance, covariance - 3 * np.eye(8), covariance * np.nan]
    for count, matrix in enumerate(wrong, 1):
        link.send(b"COV ", matrix, (0, 0, 8))
        stats = bench.stats_when(lambda stats: stats["rejected"] == count)
    assert stats["rejected_by_reason"]["covariance"] == 3
    assert link.precode(rayleigh(6, 1, 2, 8)).epoch == setting.epoch
