"""Every format and layout gives the same channel, which is seen in what hbf feed sends."""

import itertools
import os
import pty
import re
import struct
import subprocess

import h5py
import numpy as np
import pytest
import zmq

from channel_files import MAT_WRITERS, NAMED_WRITERS, gaussian, mat5, mat73, npy, pairs, raw

CHANNEL = gaussian(5, 3, 2, 8)
AXES = ["block", "subband", "user", "antenna"]


@pytest.fixture
def path(bench):
    """A name that misleads, since only the content may count."""
    return bench.folder / "channel.txt"


def check_played(bench, expected, *words):
    feed = bench.feed(*words, "--rate", 0, "--cov-every", 0)
    tap = bench.socket(zmq.SUB)
    tap.subscribe(b"")
    tap.reconnect_ivl = 2
    tap.connect(bench.csi)
    for block in expected:
        bench.until(lambda: tap.poll(100) or feed.poll() is not None)
        assert tap.poll(1000), bench.finish(feed).stderr
        message = bench.decode(tap.recv())
        assert (message.subbands, message.users, message.antennas) == block.shape
        assert np.array_equal(message.payload, block.ravel())
    done = bench.finish(feed)
    tap.close()
    assert done.returncode == 0 and f"sent {len(expected)} blocks" in done.stdout, done.stderr
    return done


@pytest.mark.parametrize("kind, order, version", [
    ("<c8", "C", (1, 0)), (">c8", "F", (2, 0)), ("<c16", "F", (3, 0)), (">c16", "C", (1, 0))])
def test_complex_npy(bench, path, kind, order, version):
    npy(path, version, H=CHANNEL.astype(kind, order))
    assert check_played(bench, CHANNEL, path).stderr == ""


@pytest.mark.parametrize("kind, order", zip(
    ["<f4", ">f4", ">f8", "i1", "<i2", ">i2", ">i4", "<i8", "u1", ">u2", "<u4", ">u8"],
    itertools.cycle("CFF")))
def test_real_pairs(bench, path, kind, order):
    scale = 30 if kind[-1] == "1" else 8000
    channel = np.round(CHANNEL * scale) + (4 + 4j) * scale * ("u" in kind)
    npy(path, H=pairs(channel, kind).copy(order))
    check_played(bench, channel, path)


@pytest.mark.parametrize("write", NAMED_WRITERS)
def test_the_only_channel_is_picked(bench, path, write):
    write(path, xy=np.ones((5, 2)), H=CHANNEL.astype("c16"), gain=np.full((1, 1), 1j))
    assert check_played(bench, CHANNEL, path).stderr == ""


@pytest.mark.parametrize("write", NAMED_WRITERS)
def test_two_channels_need_a_variable(bench, path, write):
    integers = np.round(100 * CHANNEL[:4])
    write(path, H=CHANNEL, iq=pairs(integers, "i2"), xy=np.ones((5, 2)))
    for flags, text in ([], "as in --variable H"), (["--variable", "G"], "no variable 'G'"):
        done = bench.run("inspect", path, *flags)
        assert done.returncode == 1 and text in done.stderr
        for line in r"H +complex64 \(5, 3, 2, 8\)", r"iq +int16 \(4, 3, 2, 8, 2\)", "xy +float64":
            assert re.search(line, done.stderr)
    check_played(bench, CHANNEL, path, "--variable", "H")
    check_played(bench, integers, path, "--variable", "iq")


@pytest.mark.parametrize("write", MAT_WRITERS)
@pytest.mark.parametrize("blocks", [1, 200])
def test_a_field_of_a_struct(bench, path, write, blocks):
    """matio reads a small compressed field early, and a large one late."""
    channel = gaussian(blocks, 3, 2, 8)
    write(path, run={"xy": np.ones((5, 2)), "radio": {"H": channel}})
    assert "run.radio.H complex64" in check_played(bench, channel, path).stdout
    check_played(bench, channel, path, "--variable", "run.radio.H")


def test_a_v73_class_as_python_writes_it(bench, path):
    mat73(path, H=CHANNEL, xy=np.ones((5, 2)))
    with h5py.File(path, "r+") as file:
        file["H"].attrs["MATLAB_class"] = np.bytes_("single")
    check_played(bench, CHANNEL, path)


def test_matlab_s_other_classes_are_listed(bench, path):
    mat5(path, note="roof", cells=np.array([CHANNEL, 1], object), mask=np.ones((2, 2, 2), bool))
    done = bench.run("inspect", path)
    assert done.returncode == 1 and re.search("note +char.*cells +cell.*mask +logical", done.stderr,
                                              re.S)


def test_matlab_drops_a_last_axis_of_one(bench, path):
    mat5(path, H=CHANNEL[0, 0].T)
    check_played(bench, CHANNEL[:1, :1], path, "--axes", "antenna,user,block")


def test_a_big_endian_mat_file(bench, path):
    def element(kind, data):
        return struct.pack(">II", kind, len(data)) + data + bytes(-len(data) % 8)
    complex_double = struct.pack(">II", 0x806, 0)
    parts = [element(9, part.astype(">f8").tobytes("F")) for part in (CHANNEL.real, CHANNEL.imag)]
    path.write_bytes(b"MATLAB 5.0".ljust(124) + b"\1\0MI" + element(14, b"".join([
        element(6, complex_double), element(5, struct.pack(">4i", *CHANNEL.shape)),
        element(1, b"channel"), *parts])))
    check_played(bench, CHANNEL, path)


@pytest.mark.parametrize("shape, tail", [("5,3,2,8", 0), ("-1,3,2,8", 0), ("5,3,2,8", 3)])
def test_raw(bench, path, shape, tail):
    raw(path, H=CHANNEL, cut_block=CHANNEL.ravel()[:tail])
    done = check_played(bench, CHANNEL, path, "--shape", shape)
    assert ("last 24 bytes are not read" in done.stderr) == bool(tail)


@pytest.mark.parametrize("write, order", [
    (npy, (0, 1, 2, 3)), (npy, (3, 2, 1, 0)), (npy, (1, 0, 3, 2)), (npy, (2, 3, 0, 1)),
    (mat5, (0, 3, 2, 1)), (mat5, (3, 2, 1, 0))])
def test_a_file_longer_than_the_window_in_any_order(bench, path, write, order):
    channel = gaussian(3001, 3, 2, 8)
    write(path, H=channel.transpose(order).astype("c16", "C"))
    check_played(bench, channel, path, "--axes", ",".join(AXES[axis] for axis in order))


@pytest.mark.parametrize("axes", ["antenna,subband,block", "antenna,subband,user"])
def test_positions_are_grouped(bench, path, axes):
    positions = gaussian(103, 3, 8)
    mat5(path, H=positions.T)
    runs = positions[:100].reshape(4, 25, 3, 8).transpose(1, 2, 0, 3)
    done = check_played(bench, runs, path, "--axes", axes, "--users", 4)
    assert "last 3 of 103 positions" in done.stderr and "position 25 k + b" in done.stdout
    neighbours = positions[:100].reshape(25, 4, 3, 8).transpose(0, 2, 1, 3)
    check_played(bench, neighbours, path, "--axes", axes, "--users", 4, "--grouping", "neighbours")


def test_axes_are_asked_for_and_never_guessed(bench, path):
    mat5(path, H=gaussian(8, 2048))
    for flags in [], ["--users", 4], ["--axes", "antenna,user"], ["--axes", "user,antenna"]:
        done = bench.run("inspect", path, *flags)
        assert done.returncode == 1 and done.stdout == ""
        for text in "H is complex64 (8, 2048)", "--axes antenna,block", "--users K":
            assert text in done.stderr


@pytest.mark.parametrize("form", ["C", "Fortran", "raw"])
def test_a_long_file_is_streamed(bench, path, form):
    """A gigabyte of holes, with signal in its last block alone, read on a terminal."""
    shape = (1 << 14, 32, 4, 64)
    if form == "raw":
        stored = np.memmap(path, "c8", "w+", shape=shape)
    else:
        stored = np.lib.format.open_memmap(path, "w+", "c8", shape, form == "Fortran")
    stored[-1, :2] = 2
    del stored
    flags = ["--shape", "-1,32,4,64"] if form == "raw" else []
    terminal, its_end = pty.openpty()
    process = subprocess.Popen([os.environ["HBF"], "inspect", path, "--chains", "1", *flags],
                               stdout=subprocess.PIPE, stderr=its_end, text=True,
                               env={**os.environ, "TERM": "xterm"})
    os.close(its_end)
    bench.processes.append(process)
    peak_kb, shown = 0, b""
    with open(terminal, "rb", 0) as screen, pytest.raises(OSError):  # as the program ends
        while more := screen.read(4096):
            shown += more
            with open(f"/proc/{process.pid}/status") as status:
                peak_kb = max([peak_kb, *map(int, re.findall(r"VmHWM:\s*(\d+)", status.read()))])
    page = bench.finish(process).stdout
    assert f"entry power    {4 / 16 / shape[0]:.6g}" in page and "16383 of 16384 blocks" in page
    assert re.search(rb"reading \[#* *\] \d+ of 16384", shown)
    assert 0 < peak_kb < 150_000 or "thread" in os.environ["HBF_SANITIZE"]  # its shadow memory


def test_a_file_that_shrinks_is_an_error(bench, path):
    npy(path, H=gaussian(100, 64, 4, 8))
    feed = bench.feed(path, "--loop", "--rate", 0)
    tap = bench.subscribe(bench.csi)
    tap.recv()
    os.truncate(path, 1000)
    done = bench.finish(feed)
    assert done.returncode == 1 and "cut short while it was open" in done.stderr
