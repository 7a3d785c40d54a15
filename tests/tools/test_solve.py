"""hbf solve on files that numpy wrote."""

import os
import subprocess

import numpy as np
import pytest

CHANNEL = np.random.default_rng(1).normal(size=(5, 3, 2, 16)).astype("f4").view("c8")


def solve(folder, channel, *flags, damage=lambda data: data, chains=("--chains", "2"),
          level=("--noise", "0.1")):
    path = folder / "in.npy"
    np.save(path, channel)
    path.write_bytes(damage(path.read_bytes()))
    return subprocess.run([os.environ["HBF"], "solve", path, *chains, *level,
                           "--out", folder / "out", *flags], capture_output=True, text=True)


def results(folder):
    return np.load(folder / "out/analog.npy"), np.load(folder / "out/weights.npy")


def checked_rate(folder, channel, done):
    """The sum rate that the written files reach, which must be the printed one."""
    gain = abs(np.einsum("bskn,bnr,bsjr->bskj", channel, *results(folder))) ** 2
    wanted = np.einsum("bskk->bsk", gain)
    rate = np.log2(1 + wanted / (gain.sum(-1) - wanted + 0.1)).sum(-1).mean()
    assert rate == pytest.approx(float(done.stdout.split("mean sum rate")[1].split()[0]), abs=0.01)
    return rate


@pytest.mark.parametrize("mode", ["instant", "covariance"])
def test_outputs_reach_the_printed_rate(tmp_path, mode):
    checked_rate(tmp_path, CHANNEL, solve(tmp_path, CHANNEL, "--analog", mode))
    analog = results(tmp_path)[0]
    assert (analog == analog[0]).all() == (mode == "covariance")


@pytest.mark.parametrize("method", ["omp", "fc", "phased-zf", "hui"])
def test_baselines_lie_below_the_digital_one(tmp_path, method):
    channel = CHANNEL[:, :1].copy()
    channel[0] = 0
    bound = checked_rate(tmp_path, channel, solve(tmp_path, channel, "--method=digital", chains=()))
    assert (results(tmp_path)[0] == np.eye(8)).all()
    rate = checked_rate(tmp_path, channel, solve(tmp_path, channel, "--method", method))
    assert bound / 3 < rate < bound
    assert np.allclose(results(tmp_path)[0] ** 64, 1, atol=1e-4)


def test_omp_steers_to_the_given_angles(tmp_path):
    angles = np.random.default_rng(2).uniform(-1, 1, size=(5, 2, 1))
    channel = np.exp(-1j * np.pi * np.arange(8) * np.sin(angles))[:, None]
    bound = checked_rate(tmp_path, channel, solve(tmp_path, channel, "--method=digital"))
    np.save(tmp_path / "angles.npy", angles)
    done = solve(tmp_path, channel, "--method=omp-angles", "--angles", tmp_path / "angles.npy",
                 "--phase-states=0")
    assert checked_rate(tmp_path, channel, done) == pytest.approx(bound, rel=2e-3)


@pytest.mark.parametrize("angles, text", [
    (np.zeros((5, 2, 3), complex), "a real array"), (np.zeros((4, 2, 3)), "5 blocks"),
    (np.zeros((5, 2)), "float64 (5, 2)"), (np.full((5, 2, 3), np.nan, "f4"), "not finite")])
def test_bad_angles_write_nothing(tmp_path, angles, text):
    np.save(tmp_path / "angles.npy", angles)
    done = solve(tmp_path, CHANNEL, "--method=omp-angles", "--angles", tmp_path / "angles.npy")
    assert done.returncode == 1 and text in done.stderr
    assert not list(tmp_path.glob("out/*"))


def test_a_hybrid_method_needs_chains(tmp_path):
    done = solve(tmp_path, CHANNEL, chains=())
    assert done.returncode == 2 and "--chains is required" in done.stderr


def test_an_snr_is_against_the_mean_power_of_the_finite_entries(tmp_path):
    channel = 1e-6 * CHANNEL
    channel[1, :, :, :5] = np.nan
    done = solve(tmp_path, channel, level=("--snr-db", "-3"))
    weights, noise = results(tmp_path)[1], np.nanmean(abs(channel) ** 2) * 10 ** 0.3
    assert float(done.stdout.split("\nnoise")[1].split(",")[0]) / noise == pytest.approx(1, 1e-5)
    solve(tmp_path, channel, level=("--noise", str(noise)))
    assert np.allclose(results(tmp_path)[1], weights, atol=1e-4)
    assert "no signal" in solve(tmp_path, 0 * channel, level=("--snr-db", "0")).stderr
    assert "--noise or --snr-db is required" in solve(tmp_path, channel, level=()).stderr


def test_dead_blocks_keep_their_place(tmp_path):
    channel = CHANNEL.copy()
    channel[1], channel[2] = np.nan, 0
    assert "2 of 5 blocks" in solve(tmp_path, channel).stderr
    analog, weights = results(tmp_path)
    assert (analog[1:3] == analog[0]).all() and not weights[1:3].any() and weights[3].any()


@pytest.mark.parametrize("channel, flags, damage, status, text", [
    (CHANNEL, [], lambda data: data[:-1], 1, "cut short"),
    (CHANNEL, [], lambda data: data.replace(b"(5,", b"(9999999999999999999,"), 1, "large"),
    (CHANNEL.real, [], bytes, 1, "complex64"),
    (CHANNEL[0], [], bytes, 1, "--axes"),
    (CHANNEL, ["--variable", "H"], bytes, 1, "unnamed"),
    (CHANNEL, ["--method", "fc"], bytes, 1, "one subband"),
    (CHANNEL, ["--method", "hui", "--connection", "dynamic"], bytes, 1, "full or fixed"),
    (CHANNEL, ["--method", "hui", "--analog", "covariance"], bytes, 2, "refined and subspace"),
    (CHANNEL, ["--method", "omp-angles"], bytes, 2, "--angles"),
    (CHANNEL, ["--snr-db", "3"], bytes, 2, "not both"),
    (CHANNEL, ["--noise", "nan"], bytes, 2, "a number"),
    (CHANNEL, ["--method", "\x1b"], bytes, 2, "\\x1b")])
def test_bad_input_writes_nothing(tmp_path, channel, flags, damage, status, text):
    done = solve(tmp_path, channel, *flags, damage=damage)
    assert done.returncode == status and text in done.stderr
    assert not (tmp_path / "out").exists()
