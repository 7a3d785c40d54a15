"""A file that cannot be read gets one clear error, from hbf alone."""

import gzip
import os
import pickle
import struct
import zipfile

import h5py
import numpy as np
import pytest

from channel_files import (NAMED_WRITERS, gaussian, mat5, mat5_compressed, mat73, npy, npz,
                           npz_compressed, pairs, raw, set_class)

CHANNEL = gaussian(5, 3, 2, 8)


def solve(bench, *flags, **options):
    return bench.run("solve", bench.folder / "in", "--method", "digital", "--noise", 1, "--out",
                     bench.folder / "out", *flags, errors="replace", **options)


def check_refused(done, text=""):
    assert done.returncode == 1 and done.stdout == "" and text in done.stderr
    assert done.stderr.count("hbf: error: ") == 1
    assert all(line.startswith("hbf: ") for line in done.stderr.splitlines())


@pytest.mark.parametrize("write", [npy, npz, mat5])
@pytest.mark.parametrize("array, text", [
    (CHANNEL.real, "float32 (5, 3, 2, 8); a channel is complex"),
    (CHANNEL[:0], "holds nothing"),
    (CHANNEL[None], "1 to 4 axes"),
    (pairs(CHANNEL[0], "f4"), "beside its real and imaginary parts"),
    (gaussian(1, 1, 65, 2), "65 users, and the limit is 64")])
def test_arrays_that_are_no_channel(bench, write, array, text):
    write(bench.folder / "in", H=array)
    check_refused(solve(bench), text)


@pytest.mark.parametrize("write", [npy, npz])
@pytest.mark.parametrize("array, text", [
    (np.array([{"H": CHANNEL}]), "pickled Python objects"),
    (np.zeros(3, [("i", "i2"), ("q", "i2", 2)]), "named fields"),
    (np.array(["text"]), "<U4")])
def test_types_that_are_no_numbers(bench, write, array, text):
    write(bench.folder / "in", H=array)
    check_refused(solve(bench), text)


@pytest.mark.parametrize("content, text", [
    (b"", "is empty"), (pickle.dumps(CHANNEL), "pickle"), (gzip.compress(b"x"), "gzip"),
    (b"\x89HDF\r\n\x1a\n", "HDF5"), (b"# Created by Octave 7", "save -v7"),
    (CHANNEL.tobytes(), "--shape"), (b"\x93NUMPY\4\0" + bytes(99), "version"),
    (b"PK\5\6" + bytes(18), "holds no arrays")], ids=range(8))
def test_other_files_are_named(bench, content, text):
    (bench.folder / "in").write_bytes(content)
    check_refused(solve(bench), text)


@pytest.mark.parametrize("make", [os.mkdir, os.mkfifo])
def test_only_regular_files(bench, make):
    make(bench.folder / "in")
    check_refused(solve(bench), "not a regular file")


@pytest.mark.parametrize("write, flags, text", [
    (raw, "--shape 6,3,2,8", "a first size of 5"), (raw, "--shape 4,3,2,8", "a first size of 5"),
    (raw, "--shape -1,3,2,9", "give 4 in place of -1"), (raw, "--shape -1,30,2,8", "does not fit"),
    (raw, "--shape 5,-1,2,8", "takes sizes"), (raw, "--shape 5,3,2,8,", "takes sizes"),
    (raw, "--shape 5,99999999999,99999999999,8", "impossibly large"),
    (raw, "--shape 5,3,2,8 --variable H", "leave out --variable"),
    (npy, "--shape 5,3,2,8", "leave out --shape"), (npy, "--users 2", "has 2 users"),
    (npy, "--axes block,user,user,antenna", "twice"),
    (raw, "--shape 30,8 --axes block,antenna --users 31", "the 30 positions")])
def test_flags_that_do_not_fit(bench, write, flags, text):
    write(bench.folder / "in", H=CHANNEL)
    check_refused(solve(bench, *flags.split()), text)


@pytest.mark.parametrize("write", [npy, *NAMED_WRITERS])
def test_a_file_cut_short(bench, write):
    path = bench.folder / "in"
    write(path, H=CHANNEL)
    whole = path.read_bytes()
    for size in 9, 100, 131, len(whole) // 2, len(whole) - 1:
        path.write_bytes(whole[:size])
        check_refused(solve(bench), "cut short")


@pytest.mark.parametrize("write", [npy, *NAMED_WRITERS])
def test_damage_never_crashes_and_never_passes_a_checksum(bench, write):
    path, weights = bench.folder / "in", bench.folder / "out/weights.npy"
    write(path, H=CHANNEL[:1, :1])
    whole = np.fromfile(path, "u1")
    assert solve(bench).returncode == 0
    expected = weights.read_bytes()
    random, refused = np.random.default_rng(3), 0
    for _ in range(20):
        damaged = whole.copy()
        damaged[random.choice(np.flatnonzero(whole), 2)] = random.integers(256, size=2)
        damaged.tofile(path)
        done = solve(bench)
        refused += done.returncode != 0
        if done.returncode != 0:
            check_refused(done)
        elif write in (npz, npz_compressed, mat5_compressed):
            assert weights.read_bytes() == expected
    assert refused > 0


@pytest.mark.parametrize("blocks", [4, 6])
def test_a_mat_variable_whose_shape_belies_its_data(bench, blocks):
    path = bench.folder / "in"
    mat5(path, H=CHANNEL, other=np.ones(9999))
    true, false = (struct.pack("<2i", size, 3) for size in (5, blocks))
    path.write_bytes(path.read_bytes().replace(true, false))
    check_refused(solve(bench), "damaged")


def test_an_absurd_mat_variable(bench):
    path = bench.folder / "in"
    mat73(path)
    with h5py.File(path, "r+") as file:
        stored = file.create_dataset("H", (8, 2, 3, 1 << 40), [("real", "f8"), ("imag", "f8")],
                                     chunks=(1, 1, 1, 8))
        set_class(stored, "double")
    check_refused(solve(bench), "this machine's memory")


@pytest.mark.parametrize("size, text", [(1 << 60, "has room for"), (200, "damaged")])
def test_an_archive_that_misstates_a_size(bench, size, text):
    npy(bench.folder / "H.npy", H=CHANNEL)
    with zipfile.ZipFile(bench.folder / "in", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(bench.folder / "H.npy", "H.npy")
        archive.filelist[0].file_size = size
    check_refused(solve(bench), text)


def test_unpacking_leaves_nothing_behind(bench):
    npz(bench.folder / "in", H=CHANNEL)
    scratch = bench.folder / "scratch"
    environment = {**os.environ, "TMPDIR": str(scratch)}
    check_refused(solve(bench, env=environment), "TMPDIR")
    scratch.mkdir()
    assert solve(bench, env=environment).returncode == 0 and not list(scratch.iterdir())


def test_names_stay_text(bench):
    npz(bench.folder / "in", **{"\x1b[2J": CHANNEL})
    assert "\\x1b[2J complex64" in solve(bench).stdout
    check_refused(solve(bench, "--variable", "H"), "\\x1b[2J")
