"""Writes the first inputs of each target into a folder of its name, below the one given."""

import io
import pathlib
import struct
import sys

import numpy as np
import scipy.io

import hbf
from input_link import channels, pdu, pmt

TESTS = pathlib.Path(__file__).parent.parent


def messages():
    csi = channels(1, 2, 4)
    records = hbf.Records(priorities=[1, 2], user_noise=[0, 1], error_variance=[0, 1],
                          error_covariance=channels(2, 4, 4), user_ids=[9, 7])
    return [hbf.pack(message) for message in (
        hbf.Message("CSI", csi, records=records),
        hbf.Message("CSI", csi, format=hbf.Format.INT16, noise=1),
        hbf.Message("ECSI", channels(2, 1, 2), epoch=1),
        hbf.Message("COV", channels(4, 4)),
        hbf.Message("RF", np.ones((4, 2), int), states=4),
        hbf.Message("BB", channels(1, 2, 2), format=hbf.Format(265)))]


def pdus():
    doubles = b"\x0a\x0b" + struct.pack(">IBB", 8, 0, 0) + channels(8).astype(">c16").tobytes()
    return [doubles, pdu(channels(8), block=2**40, time_ns=3.0, noise=0.5, cell=0),
            pdu(channels(2), kind="ECSI", users=1, subbands=1, epoch=1),
            pdu(channels(16), kind="COV")]


def streams():
    def tagged(offset, count):
        tag = struct.pack("<Q", offset) + pmt("key") + pmt(1) + b"\x01"
        return struct.pack("<HBQQ", 0x5FF0, 1, offset, 1) + tag + bytes(8 * count)
    return [b"\3\0" + b"<>".join(frames) for frames in (
        [bytes(24), bytes(40), b"1", bytes(8)],
        [tagged(0, 6), tagged(3, 2), tagged(5, 8), b"0", tagged(7, 4), tagged(9, 4)])]


def saved(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def arrays():
    values = channels(2, 3), np.zeros((2, 2), ">i2", order="F"), np.zeros(1, [("a", "f4", 2)])
    return [saved(np.lib.format.write_array, value, version=(version, 0))
            for version, value in enumerate(values, 1)]


def mats():
    # The header's text holds the date.
    variables = {"H": channels(2, 1, 2), "longer_name": np.int16(3), "s": "text"}
    return [bytes(124) + saved(scipy.io.savemat, variables, do_compression=packed)[124:]
            for packed in (False, True)]


def tables():
    return [b"\0# hbf-table-version 1\nantenna,phase_deg,gain_db\n0,-12.5,0\n1,90,-1.5\n2,180,20\n",
            b"\4" + "Element;Chain;Phase [°]\r\n1;1;−1,5\r\n3;1;2\r\n3;2;3\r\n".encode("utf-16"),
            b'\1sep=:\ncode:"Phase (rad)":note\n0:1e-1:"a""b"\n1:3:\n',
            b"\2\xef\xbb\xbfantenna\treal\timag\n1\t1\t0\n2\t0\t1\n3\t1\t1\n",
            b"\3chain,phase_rad,gain_linear,\xb0\n0,-1.073,1.05\n1,-2.647,0.92\n"]


def states():
    """The stored file, and one of subarrays that has no covariance."""
    stored = (TESTS / "daemon/version1.state").read_bytes()
    wired = np.repeat(np.eye(4, dtype=bool), 2, axis=0)
    beams = wired.astype("<c8").tobytes() + np.where(wired, 0, hbf.OPEN).astype("<u2").tobytes()
    return [b"\0" + stored, b"\4" + stored] + [
        bytes([4 + connection]) + stored[:32] + struct.pack("<4I", connection, 64, 0, 0) + beams
        for connection in (1, 2)]


SEEDS = {
    "admission": [choice + frame for frame in messages() for choice in (b"\0", b"\x39")],
    "config": [(TESTS / "daemon/version1.conf").read_bytes(),
               b"array = { antennas = 0x10; chains = 4; }; /* a */ precoder: { noise = 1e-1 } //"],
    "keys": [(TESTS / "daemon/version1" / name).read_bytes()
             for name in ("allowed", "daemon.key")],
    "mat": mats(),
    "message": messages(),
    "npy": arrays(),
    "pdu": [choice + frame for frame in pdus() for choice in (b"\0", b"\x39")],
    "recording": [path.read_bytes() for path in sorted(TESTS.glob("tools/*.hbfrec"))],
    "state": states(),
    "stats": [b"<>stats", b"peer<><>stats<>more"],
    "stream": streams(),
    "table": tables(),
}

for name, seeds in SEEDS.items():
    folder = pathlib.Path(sys.argv[1], name)
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)
