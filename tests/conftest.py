"""A bench for each test: private endpoints, and the processes and sockets that it starts."""

import collections
import inspect
import json
import os
import pathlib
import struct
import subprocess
import tempfile
import time

import numpy as np
import pytest
import zmq

PATIENCE_S = 60
HEADER = struct.Struct("<4s4sHHIQQQHHHHffII")
Message = collections.namedtuple(
    "Message", "magic kind cell format flags block time_ns epoch subbands users antennas chains "
    "noise scale size states payload")


class Bench:
    def __init__(self, folder):
        self.folder = pathlib.Path(folder)
        self.csi, self.out, self.stats = (f"ipc://{folder}/{end}" for end in ("c", "o", "s"))
        self.context = zmq.Context()
        self.processes, self.sockets = [], []

    def start(self, *words, program=os.environ["HBF"], **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.processes.append(subprocess.Popen([program, *map(str, words)], **pipes | options))
        return self.processes[-1]

    def finish(self, process):
        output = process.communicate(timeout=PATIENCE_S)
        return subprocess.CompletedProcess(process.args, process.returncode, *output)

    def run(self, *words, **options):
        return self.finish(self.start(*words, **options))

    def feed(self, *words):
        return self.start("feed", "--csi", self.csi, "--out", self.out, "--timeout", PATIENCE_S,
                          *words)

    def configure(self, antennas=32, analog="", chains=4, precoder="", more="", array="",
                  sockets=""):
        path = self.folder / "hbfd.conf"
        path.write_text(f"""array = {{ antennas = {antennas}; chains = {chains}; {array} }};
            precoder = {{ noise = 0.1; {precoder} }}; analog = {{ {analog} }}; {more}
            sockets = {{ csi = "{self.csi}"; out = "{self.out}"; stats = "{self.stats}";
                {sockets} }};""")
        return path

    def daemon(self, *settings, through=(), **options):
        """Takes the arguments of `configure`, and those of Popen."""
        keys = inspect.signature(self.configure).parameters.keys() & options.keys()
        path = self.configure(*settings, **{key: options.pop(key) for key in keys})
        program, *words = *through, os.environ["HBFD"], "--config", path
        return self.start(*words, program=program, **options)

    def stop(self, daemon):
        """Returns its log."""
        daemon.terminate()
        done = self.finish(daemon)
        assert done.returncode == 0, done.stderr
        return done.stderr

    def socket(self, kind):
        socket = self.context.socket(kind)
        socket.linger = 0
        socket.rcvtimeo = socket.sndtimeo = PATIENCE_S * 1000
        self.sockets.append(socket)
        return socket

    def subscribe(self, endpoint, prefix=b"", queue=0):
        socket = self.socket(zmq.SUB)
        socket.rcvhwm = queue
        socket.subscribe(prefix)
        socket.connect(endpoint)
        return socket

    def until(self, condition, pause=0.01):
        deadline = time.monotonic() + PATIENCE_S
        while not (result := condition()):
            assert time.monotonic() < deadline
            time.sleep(pause)
        return result

    def stats_when(self, condition):
        socket = self.socket(zmq.REQ)
        socket.connect(self.stats)

        def ask():
            socket.send(b"stats")
            stats = json.loads(socket.recv())
            return condition(stats) and stats
        return self.until(ask)

    @staticmethod
    def decode(frame):
        fields = HEADER.unpack_from(frame)
        kind = fields[1].decode().strip()
        payload = np.frombuffer(frame[HEADER.size:][:fields[-2]], "<u2" if kind == "RF" else "<c8")
        return Message(fields[0], kind, *fields[2:], payload)

    @staticmethod
    def setting(epoch, block, codes, states):
        return HEADER.pack(b"HBF1", b"RF  ", 0, 0, 0, block, 0, epoch, 0, 0, *codes.shape, 0, 0,
                           2 * codes.size, states) + codes.astype("<u2").tobytes()


class Link:
    """An estimator and a front end of a daemon that has been started, in lockstep with it."""

    def __init__(self, bench):
        self.bench, self.block, self.settings = bench, 0, {}
        self.estimator = bench.socket(zmq.XPUB)
        self.estimator.bind(bench.csi)
        self.front_end = bench.subscribe(bench.out)
        self.estimator.recv()
        self.first = self.next("RF")

    def next(self, kind, after=0):
        def arrival():
            message = self.bench.decode(self.front_end.recv())
            if message.kind == "RF":
                self.settings[message.epoch] = message
            return message.kind == kind and message.epoch > after and message
        return self.bench.until(arrival, pause=0)

    def send(self, kind, values, sizes, noise=0):
        self.block += kind != b"COV "
        payload = values.astype("<c8").tobytes()
        self.estimator.send(HEADER.pack(b"HBF1", kind, 0, 0, 0, self.block, 0, 0, *sizes, 0, noise,
                                        0, len(payload), 0) + payload)

    def precode(self, channel, noise=0):
        self.send(b"CSI ", channel, channel.shape, noise)
        weights = self.next("BB")
        assert weights.block == self.block
        return weights

    def steer(self, covariance):
        self.send(b"COV ", covariance, (0, 0, len(covariance)))
        return self.next("RF", after=max(self.settings))

    def radiated(self, weights):
        """x[subband, user, antenna], for ideal shifters."""
        rf = self.settings[weights.epoch]
        codes = rf.payload.reshape(rf.antennas, rf.chains)
        matrix = np.exp(2j * np.pi * codes / rf.states) * (codes != 0xFFFF)
        return weights.payload.reshape(weights.subbands, weights.users, -1) @ matrix.T

    def close(self):
        self.estimator.close()
        self.front_end.close()


def rayleigh(seed, *shape):
    return np.random.default_rng(seed).normal(size=(*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def covariance_of(channel):
    return np.einsum("skm,skn->mn", channel, channel.conj()) / len(channel)


@pytest.fixture
def bench():
    # pytest's own folders can be too long for a socket's path.
    with tempfile.TemporaryDirectory(prefix="hbf-") as folder:
        made = Bench(folder)
        yield made
        for process in made.processes:
            if process.poll() is None:
                process.kill()
                process.wait()
        made.context.destroy()
