#!/usr/bin/python3
"""play_recordings.py BIN FOLDER: two awkward recorded channels through hbf solve, feed and hbfd.

FOLDER holds original/berlin.mat as its authors saved it, berlin.npy with the same positions in
blocks of eight, and techtile_dropouts.npy. The daemon runs on the line that hbf inspect suggests.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

PATIENCE_S = 60
BERLIN_FLAGS = ["--axes", "antenna,block", "--users", 8]


class Programs:
    def __init__(self, folder, scratch):
        self.folder, self.scratch = Path(folder), Path(scratch)
        self.csi, self.out, self.stats = (f"ipc://{scratch}/{end}" for end in "cos")

    def hbf(self, *words, check=True):
        return subprocess.run([self.folder / "hbf", *map(str, words)], check=check, text=True,
                              stdout=subprocess.PIPE, timeout=PATIENCE_S).stdout

    def solve(self, *words):
        self.hbf("solve", *words, "--chains", 8, "--snr-db", 10, "--out", self.scratch)
        return [np.load(self.scratch / name) for name in ("analog.npy", "weights.npy")]

    def settled_stats(self, blocks):
        deadline = time.monotonic() + PATIENCE_S
        while True:
            stats = json.loads(self.hbf("status", "--json", "--stats", self.stats, check=False))
            if (stats["blocks_out"] + stats["blocks_skipped"] + stats["blocks_refused"] >= blocks
                    or time.monotonic() > deadline):
                return stats

    def feed(self, blocks, *words):
        """The daemon's stats once it has dealt with every block."""
        path = self.scratch / "hbfd.conf"
        path.write_text(self.hbf("inspect", *words).splitlines()[-1] + f"""
            sockets = {{ csi = "{self.csi}"; out = "{self.out}"; stats = "{self.stats}"; }};""")
        with subprocess.Popen([self.folder / "hbfd", "--config", path],
                              stderr=subprocess.DEVNULL) as daemon:
            try:
                self.hbf("feed", *words, "--snr-db", 10, "--cov-every", 0, "--rate", 500,
                         "--csi", self.csi)
                return self.settled_stats(blocks)
            finally:
                daemon.terminate()


def has_unit_power(analog, weights):
    sent = np.einsum("bnr,bskr->bskn", analog, weights)
    return np.allclose((abs(sent) ** 2).sum((2, 3)), 1, atol=1e-3)


def checks(programs, folder):
    berlin, techtile = folder / "original/berlin.mat", folder / "techtile_dropouts.npy"
    solved = programs.solve(berlin, *BERLIN_FLAGS)
    yield ("berlin.mat solves to the same bits as berlin.npy",
           all(map(np.array_equal, solved, programs.solve(folder / "berlin.npy"))))
    yield "berlin.mat gets unit power in every block", has_unit_power(*solved)
    yield ("techtile_dropouts.npy gets unit power in every block",
           has_unit_power(*programs.solve(techtile)))

    for words, twin in ([berlin, *BERLIN_FLAGS], folder / "berlin.npy"), ([techtile], techtile):
        channel = np.load(twin)
        dropouts = (~np.isfinite(channel)).any((1, 2, 3)).sum()
        stats = programs.feed(len(channel), *words)
        served, skipped, flagged = (stats[f"blocks_{key}"]
                                    for key in ("out", "skipped", "with_dropouts"))
        yield (f"{words[0].name} is fed: of {len(channel)} blocks {served} served, {skipped} "
               f"skipped, {flagged} with dropouts",
               served + skipped == len(channel) and stats["rejected"] == 0
               and stats["sum_rate"] > 0 and dropouts - skipped <= flagged <= dropouts)


def main(programs_folder, folder):
    results = []
    with tempfile.TemporaryDirectory(prefix="hbf-") as scratch:
        for text, passed in checks(Programs(programs_folder, scratch), Path(folder)):
            results.append(bool(passed))
            print("ok   " if passed else "WRONG", text)
    print(f"{sum(results)} passed, {results.count(False)} failed")
    return not all(results)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
