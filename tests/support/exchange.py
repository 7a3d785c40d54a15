"""A daemon that steers on each block, and its native answers decoded from the protocol's page."""

import collections
import struct

import numpy as np
import zmq

from conftest import HEADER, Message

ANTENNAS, CHAINS, STATES = 16, 3, 64
Answer = collections.namedtuple("Answer", "header records codes analog weights")


def channel(seed, subbands=5, users=3):
    parts = np.random.default_rng(seed).normal(size=(subbands, users, ANTENNAS, 2))
    return parts.astype("<f4").view("<c8")[..., 0]


def unpack(frame):
    header = Message(*HEADER.unpack_from(frame), None)
    end = HEADER.size + header.size
    header, records = header._replace(payload=frame[HEADER.size:end]), {}
    while end < len(frame):
        kind, length = struct.unpack_from("<II", frame, end)
        records[kind], end = frame[end + 8:end + 8 + length], end + 8 + length
    return header, records


def integers_of(header):
    if header.format == 1:
        return np.frombuffer(header.payload, "<i2").astype(int)
    width = header.format - 256
    blocks = np.frombuffer(header.payload, np.uint8).reshape(header.subbands * header.users, -1)
    bits = np.unpackbits(blocks[:, 1:], axis=1)[:, :2 * header.chains * width]
    places = 2 ** np.arange(width)[::-1] * np.r_[-1, np.ones(width - 1, int)]
    return (bits.reshape(len(blocks), -1, width) @ places) << blocks[:, :1]


def weights_of(header):
    parts = (integers_of(header) * header.scale if header.format
             else np.frombuffer(header.payload, "<f4").astype(float))
    return parts.ravel().view(complex).reshape(header.subbands, header.users, header.chains)


class Exchange:
    def __init__(self, bench, output="", array="", more=""):
        self.bench, self.blocks, self.front_end, self.settings = bench, 0, None, {}
        bench.csi = f"ipc://{bench.folder}/c{len(bench.processes)}"  # an earlier one is still bound
        self.estimator = bench.socket(zmq.XPUB)
        self.estimator.bind(bench.csi)
        self.daemon = bench.daemon(ANTENNAS, 'source = "instant";', CHAINS, array=array,
                                   more=f"output = {{ {output} }}; {more}")
        self.estimator.recv()

    def await_subscribers(self, count=1):
        self.bench.stats_when(lambda stats: stats["subscriptions"] >= count)

    def subscribe(self):
        self.front_end = self.bench.subscribe(self.bench.out)
        self.await_subscribers()
        return self

    def send(self, csi, ids=None):
        """Returns once the daemon has dealt with the block, so that none is skipped."""
        self.blocks += 1
        record = b"" if ids is None else struct.pack(f"<II{len(ids)}I", 5, 4 * len(ids), *ids)
        self.estimator.send(HEADER.pack(
            b"HBF1", b"CSI ", 0, 0, 0, self.blocks, 2 ** 63 + self.blocks, 0, *csi.shape, 0, 0, 0,
            csi.nbytes, 0) + csi.tobytes() + record)
        return self.bench.stats_when(lambda stats: stats["blocks_in"] == self.blocks)

    def precode(self, csi, ids=None):
        self.send(csi, ids)
        while (message := unpack(self.front_end.recv()))[0].kind != b"BB  ":
            self.settings[message[0].epoch] = message
        setting, extras = self.settings[message[0].epoch]
        codes = np.frombuffer(setting.payload, "<u2").reshape(ANTENNAS, CHAINS)
        analog = (np.frombuffer(extras[7], "<c8").reshape(codes.shape) if 7 in extras
                  else np.where(codes == 0xFFFF, 0, np.exp(2j * np.pi * codes / STATES)))
        return Answer(*message, codes, analog, weights_of(message[0]))

    def close(self):
        self.bench.stop(self.daemon)
        if self.front_end:
            self.front_end.close()


def native_answers(bench, channels, output="", **settings):
    exchange = Exchange(bench, output, **settings).subscribe()
    answers = [exchange.precode(csi) for csi in channels]
    exchange.close()
    return answers


def samples_of(answer, content, subbands=None, users=None):
    """What a GNU Radio source should give for a native answer, padded to these sizes."""
    rows = answer.weights @ answer.analog.T if content == "precoder" else answer.weights
    padded = np.zeros((subbands or len(rows), users or rows.shape[1], rows.shape[2]), complex)
    padded[:len(rows), :rows.shape[1]] = rows
    first = {"matrix+weights": answer.analog, "codes+weights": answer.codes}.get(content, [])
    return np.r_[np.ravel(first), padded.ravel()]
