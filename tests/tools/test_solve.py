"""hbf solve on files that numpy wrote."""

import os
import subprocess

import numpy as np
import pytest

CHANNEL = np.random.default_rng(1).normal(size=(5, 3, 2, 16)).astype("f4").view("c8")


def solve(folder, channel, *flags, damage=lambda data: data):
    path = folder / "in.npy"
    np.save(path, channel)
    path.write_bytes(damage(path.read_bytes()))
    return subprocess.run([os.environ["HBF"], "solve", path, "--chains", "2", "--noise", "0.1",
                           "--out", folder / "out", *flags], capture_output=True, text=True)


def results(folder):
    return np.load(folder / "out/analog.npy"), np.load(folder / "out/weights.npy")


@pytest.mark.parametrize("mode", ["instant", "covariance"])
def test_outputs_reach_the_printed_rate(tmp_path, mode):
    printed = solve(tmp_path, CHANNEL, "--analog", mode).stdout.split("mean sum rate")[1]
    analog, weights = results(tmp_path)
    gain = abs(np.einsum("bskn,bnr,bsjr->bskj", CHANNEL, analog, weights)) ** 2
    wanted = np.einsum("bskk->bsk", gain)
    rate = np.log2(1 + wanted / (gain.sum(-1) - wanted + 0.1)).sum(-1).mean()
    assert rate == pytest.approx(float(printed.split()[0]), abs=0.01)
    assert (analog == analog[0]).all() == (mode == "covariance")


@pytest.mark.parametrize("stored, flags", [
    (CHANNEL.astype(">c8"), []), (CHANNEL.astype(">c16"), []), (CHANNEL.astype("<c16"), []),
    (np.asfortranarray(CHANNEL), []), (CHANNEL.T.copy(), ["--axes=antenna,user,subband,block"])])
def test_layouts_agree(tmp_path, stored, flags):
    solve(tmp_path, CHANNEL)
    expected = results(tmp_path)[1]
    assert solve(tmp_path, stored, *flags).returncode == 0
    assert np.array_equal(results(tmp_path)[1], expected)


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
    (CHANNEL, ["--noise", "nan"], bytes, 2, "a number"),
    (CHANNEL, ["--method", "\x1b"], bytes, 2, "\\x1b")])
def test_bad_input_writes_nothing(tmp_path, channel, flags, damage, status, text):
    done = solve(tmp_path, channel, *flags, damage=damage)
    assert done.returncode == status and text in done.stderr
    assert not (tmp_path / "out").exists()
