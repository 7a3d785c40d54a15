"""A bench for each test: private endpoints, and the processes and sockets that it starts."""

import collections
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
        self.processes.append(subprocess.Popen(
            [program, *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
            **options))
        return self.processes[-1]

    def finish(self, process):
        output = process.communicate(timeout=PATIENCE_S)
        return subprocess.CompletedProcess(process.args, process.returncode, *output)

    def run(self, *words, **options):
        return self.finish(self.start(*words, **options))

    def feed(self, *words):
        return self.start("feed", "--csi", self.csi, "--out", self.out, "--timeout", PATIENCE_S,
                          *words)

    def daemon(self, antennas=32, analog="", chains=4, precoder="", more="", through=(),
               array="", **options):
        path = self.folder / "hbfd.conf"
        path.write_text(f"""array = {{ antennas = {antennas}; chains = {chains}; {array} }};
            precoder = {{ noise = 0.1; {precoder} }}; analog = {{ {analog} }}; {more}
            sockets = {{ csi = "{self.csi}"; out = "{self.out}"; stats = "{self.stats}"; }};""")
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
        socket.linger, socket.rcvtimeo = 0, PATIENCE_S * 1000
        self.sockets.append(socket)
        return socket

    def subscribe(self, endpoint, prefix=b"", queue=0):
        socket = self.socket(zmq.SUB)
        socket.rcvhwm = queue
        socket.subscribe(prefix)
        socket.connect(endpoint)
        return socket

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not (result := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.01)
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
