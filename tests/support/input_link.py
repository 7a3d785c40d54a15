"""A daemon with a front end attached, and frames to feed it with."""

import copy
import os
import pathlib
import struct
import tempfile
import time

import numpy as np
import zmq
from conftest import HEADER, PATIENCE_S

SUBBANDS, USERS, ANTENNAS, CHAINS = 3, 2, 8, 2
BLOCK = SUBBANDS * USERS * ANTENNAS


def channels(*shape, seed=1):
    parts = np.random.default_rng(seed).standard_normal((*shape, 2), np.float32)
    return parts.view(np.complex64)[..., 0]


def blocks(count, seed=1):
    return channels(count, SUBBANDS, USERS, ANTENNAS, seed=seed)


def covariance(block):
    rows = block.reshape(-1, block.shape[-1])
    return rows.T @ rows.conj() / len(block)


def native(values, kind="CSI", block=0, epoch=0, noise=0, scale=0, records=()):
    """With a scale the format is int16. `records` are pairs of a type and an array."""
    values = np.ascontiguousarray(values, "<c8")
    payload = (np.round(values.view("<f4") / scale).astype("<i2") if scale else values).tobytes()
    sizes = {"CSI": (*values.shape, 0), "ECSI": (*values.shape[:2], 0, values.shape[-1]),
             "COV": (0, USERS, len(values), 0)}[kind]
    header = HEADER.pack(b"HBF1", kind.ljust(4).encode(), 0, bool(scale), 0, block, 0, epoch,
                         *sizes, noise, scale, len(payload), 0)
    return header + payload + b"".join(
        struct.pack("<II", number, value.nbytes) + value.tobytes() for number, value in records)


def pmt(value):
    if isinstance(value, str):
        return struct.pack(">BH", 0x02, len(value)) + value.encode()
    if isinstance(value, float):
        return struct.pack(">Bd", 0x04, value)
    return struct.pack(">Bi", 0x03, value) if value < 2**31 else struct.pack(">Bq", 0x0D, value)


def pdu(samples, **metadata):
    entries = b"".join(b"\x09\x07" + pmt(key) + pmt(value) for key, value in metadata.items())
    return (b"\x07" + entries + b"\x06\x0a\x0a" + struct.pack(">IBB", samples.size, 1, 0) +
            samples.astype(">c8").tobytes())


def gnuradio(form, more=""):
    return f'format = "{form}"; users = {USERS}; subbands = {SUBBANDS}; {more}'


class Link:
    """It has endpoints of its own, so that a test can run several daemons."""

    def __init__(self, bench, given="", estimators=1, more="", antennas=ANTENNAS, precoder="",
                 **options):
        self.bench = bench = copy.copy(bench)
        bench.folder = pathlib.Path(tempfile.mkdtemp(dir=bench.folder))
        bench.out, bench.stats, *self.inputs = (
            f"ipc://{bench.folder}/{end}" for end in ("o", "s", *range(estimators)))
        listed = ", ".join(f'"{endpoint}"' for endpoint in self.inputs)
        path = bench.folder / "hbfd.conf"
        path.write_text(f"""array = {{ antennas = {antennas}; chains = {CHAINS}; }};
            precoder = {{ noise = 0.1; {precoder} }}; input = {{ {given} }}; {more}
            sockets = {{ csi = [{listed}]; out = "{bench.out}"; stats = "{bench.stats}"; }};""")
        self.daemon = bench.start("--config", path, program=os.environ["HBFD"], **options)
        self.front_end = bench.subscribe(bench.out)
        self.settings = {}
        self.setting = self.receive("RF")

    def estimator(self, index=0):
        """Returns once the daemon has subscribed."""
        socket = self.bench.socket(zmq.XPUB)
        socket.sndhwm = 0
        socket.bind(self.inputs[index])
        socket.recv()
        return socket

    def receive(self, kind, condition=lambda message: True):
        deadline = time.monotonic() + PATIENCE_S
        while True:
            message = self.bench.decode(self.front_end.recv())
            if message.kind == "RF":
                self.settings[message.epoch] = message
            if message.kind == kind and condition(message):
                return message
            assert time.monotonic() < deadline, self.stats()

    def weights(self):
        return self.receive("BB")

    def steered(self):
        self.setting = self.receive("RF", lambda message: message.epoch > self.setting.epoch)
        return self.setting

    def stats(self, **expected):
        """Waits for these values."""
        return self.bench.stats_when(lambda stats: expected.items() <= stats.items())

    def refusals(self, total):
        reasons = self.stats(rejected=total)["rejected_by_reason"]
        return {reason: count for reason, count in reasons.items() if count}

    def stop(self):
        return self.bench.stop(self.daemon)


def answers(bench, frames, **settings):
    """The weights that a daemon of its own gives for each native message."""
    link = Link(bench, **settings)
    estimator = link.estimator()
    weights = []
    for frame in frames:
        estimator.send(frame)
        weights.append(link.weights().payload)
    link.stop()
    return weights


def assert_serves(link, numbers, expected):
    """Weights come up to the last of `numbers`, for those blocks alone, and each as expected."""
    while True:
        weights = link.weights()
        assert weights.block in numbers
        np.testing.assert_array_equal(weights.payload, expected[weights.block])
        if weights.block == numbers[-1]:
            return
