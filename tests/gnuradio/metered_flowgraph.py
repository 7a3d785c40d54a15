"""Runs the compiled example flowgraph with a meter on it, which prints a line of JSON for each run
of symbols once weights have come. A line on standard input moves user 1 to that angle."""

import json
import os
import sys
import threading

import hbf_link
import numpy as np
from gnuradio import gr

RUN = 2048


class Meter(gr.sync_block):
    def __init__(self, link):
        gr.sync_block.__init__(self, "Meter", 4 * [np.complex64], None)
        self.set_output_multiple(RUN)
        self.link = link

    def work(self, inputs, outputs):
        sent, received = np.reshape([port[:RUN] for port in inputs], (2, 2, RUN))
        evm = np.sqrt(np.mean(abs(received - sent) ** 2, axis=1))
        if self.link.precoder.weights.any():
            print(json.dumps({"angle": self.link.angle, "evm": evm.tolist()}), flush=True)
        return RUN


class MeteredLink(hbf_link.hbf_link):
    def __init__(self, **endpoints):
        super().__init__(**endpoints)
        self.meter = Meter(self)
        for port, source in enumerate([(self.symbols, 0), (self.symbols, 1), self.received_0,
                                       self.received_1]):
            self.connect(source, (self.meter, port))
        threading.Thread(target=self.follow_input, daemon=True).start()

    def follow_input(self):
        while line := os.read(sys.stdin.fileno(), 100):
            self.set_angle(float(line))


if __name__ == "__main__":
    hbf_link.main(MeteredLink)
