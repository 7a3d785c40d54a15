"""hbf sim link, errors and resteering, against closed forms and each other's settings."""

import subprocess

import numpy as np
import pytest

from test_sim import column, command, margins, rayleigh_rate, rows, sim

ONE_RAY = ["--users", 1, "--paths", 1, "--phase-states", 0, "--subbands", 1, "--snr-db", 10]
TINY = ["--antennas", 8, "--users", 2, "--trials", 5]


@pytest.mark.parametrize("words", [
    [], ["--method", "subspace", "--connection", "fixed", "--analog", "covariance"],
    ["--method", "digital", "--subbands", 48, "--max-delay", 12, "--modulation", "qam256"]])
def test_every_user_measures_its_predicted_sinr(tmp_path, words):
    sim(tmp_path, "link", "--antennas", 16, "--trials", 3, "--snr-db", "5,30", *words)
    users = rows(tmp_path, "link-users")
    assert len(users) == 2 * 4
    assert column(users, "worst_gap_db").max() < 0.3
    assert column(users, "measured_sinr_db") == pytest.approx(
        column(users, "predicted_sinr_db"), abs=0.3)
    assert column(rows(tmp_path, "link", curve="measured"), "sinr_db") == pytest.approx(
        column(rows(tmp_path, "link", curve="predicted"), "sinr_db"), abs=0.3)


def test_a_short_prefix_shows_in_the_link(tmp_path):
    sim(tmp_path, "link", *TINY, "--snr-db", 30, "--max-delay", 16, "--prefix", 2)
    users = rows(tmp_path, "link-users")
    assert all(column(users, "measured_sinr_db") < column(users, "predicted_sinr_db") - 10)
    assert all(column(users, "worst_gap_db") > 10)
    assert all(column(users, "ber") > 1e-3)


@pytest.mark.parametrize("kind, gain", [("white", 16 * 0.5 + 0.5), ("ageing", 16)])
def test_error_takes_its_share_of_the_power(tmp_path, kind, gain):
    """A beam on the one ray gathers all of the error along it, and 1/N of white error."""
    sim(tmp_path, "errors", *ONE_RAY, "--antennas", 16, "--error", kind, "--trials", 2000,
        "--error-db", 10 * np.log10(0.5), "--draws", 1)
    found = rows(tmp_path, "errors", curve="perfect CSI")
    assert column(found) == pytest.approx(rayleigh_rate(10 * gain)[0], abs=2 * margins(found)[0])


@pytest.mark.parametrize("analog", ["covariance", "instant"])
def test_saa_gains_with_coloured_error_and_never_loses(tmp_path, analog):
    done = sim(tmp_path, "errors", "--antennas", 16, "--chains", 6, "--subbands", 4, "--trials", 10,
               "--snr-db", 30, "--error-db=-60,-7", "--draws", 8, "--analog", analog, "--cost")
    assert done.stdout.count("times that") == 3
    for kind, least in [("white", 0.99), ("ageing", 1.1), ("interferer", 1.1)]:
        perfect, ignored, cheap, saa = (
            column(rows(tmp_path, "errors", error=kind, curve=name))
            for name in ("perfect CSI", "error ignored", "cheap form", "SAA with 8 draws"))
        assert [ignored[0], cheap[0], saa[0]] == pytest.approx([perfect[0]] * 3, rel=0.01)
        assert perfect[1] > saa[1] > least * cheap[1]
        assert kind != "white" or cheap[1] > ignored[1]


def drifting_ray_rate(antennas, radians_a_block, ages):
    """The mean rate at 10 dB of a beam that was steered on one ray some blocks ago."""
    random = np.random.default_rng(0)
    angle, turn = random.uniform(-1, 1, (2, 50000))
    turned = np.pi * angle + turn * radians_a_block * random.choice(ages, angle.size)
    miss = np.sin(turned) - np.sin(np.pi * angle)
    beam = abs(np.exp(1j * np.pi * np.outer(miss, np.arange(antennas))).sum(1)) ** 2 / antennas
    return np.log2(1 + 10 * beam * random.exponential(size=angle.size)).mean()


@pytest.mark.parametrize("lead", [0, 60])
def test_a_beam_goes_stale_as_the_geometry_says(tmp_path, lead):
    sim(tmp_path, "resteering", *ONE_RAY, "--antennas", 16, "--speeds", 72, "--block-ms", 2,
        "--carrier-ghz", 1, "--distance-m", 10, "--forgetting", 0, "--periods", "1,120",
        "--lead-blocks", lead, "--method", "subspace", "--trials", 2000)
    found = rows(tmp_path, "resteering")
    expected = [drifting_ray_rate(16, 20 * 0.002 / 10, lead + 1 + np.arange(period))
                for period in (1, 120)]
    assert column(found) == pytest.approx(expected, abs=2 * margins(found).max())


def test_a_long_memory_lags_behind_moving_users_only(tmp_path):
    sim(tmp_path, "resteering", "--trials", 5, "--subbands", 4, "--speeds", "0,120",
        "--distance-m", 5, "--forgetting", "0.5,0.99", "--periods", 1)
    still, moving = (column(rows(tmp_path, "resteering", curve=f"{speed} km/h"))
                     for speed in (0, 120))
    assert still[1] == pytest.approx(still[0], rel=0.01)
    assert moving[1] < 0.9 * moving[0]


def test_a_block_longer_than_the_coherence_time_gets_a_warning(tmp_path):
    words = ["resteering", *TINY, "--forgetting", 0, "--periods", 1, "--speeds", 120]
    assert sim(tmp_path, *words).stderr == ""
    assert "1.6 cycles" in sim(tmp_path, *words, "--carrier-ghz", 28).stderr


@pytest.mark.parametrize("words", [["link", "--symbols", 8], ["errors", "--subbands", 2],
                                   ["resteering", "--forgetting", 0.5]])
def test_only_the_seed_changes_a_sweep(tmp_path, words):
    def files(*more):
        sim(tmp_path, *words, *TINY, *more)
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    alone = files("--threads", 1)
    assert files("--threads", 3) == alone
    assert files("--seed", 2) != alone


@pytest.mark.parametrize("words, complaint", [
    (["link", "--subbands", 4], "--max-delay must be less"),
    (["link", "--prefix", 65], "--prefix must be no more"),
    (["link", "--method", "refined,subspace"], "one name"),
    (["link", "--draws", 8], "does not apply"),
    (["errors", "--method", "fc"], "cannot run fc"),
    (["errors", "--error", "pink"], "white ageing interferer"),
    (["errors", "--error-db", 0], "--error-db takes"),
    (["errors", "--draws", "1:1:6"], "at most 5"),
    (["errors", "--snr-db", "0,10"], "one number"),
    (["resteering", "--chains", 33], "more chains than antennas"),
    (["resteering", "--forgetting", 1], "--forgetting takes"),
    (["resteering", "--forgetting", "0:0.1:0.3"], "at most 3"),
    (["resteering", "--speeds", "1:1:9"], "at most 8"),
    (["resteering", "--periods", 0], "--periods takes")])
def test_a_bad_sweep_is_refused(tmp_path, words, complaint):
    done = subprocess.run(command(tmp_path, *words), capture_output=True, text=True)
    assert done.returncode == 2 and complaint in done.stderr
    assert not list(tmp_path.iterdir())
