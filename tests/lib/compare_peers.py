#!/usr/bin/python3
"""compare_peers.py HBF FOLDER: the baselines against other people's code on the same channels.

FOLDER holds setup1.npy, its setup1_angles.npy, and setup1_peers.csv with the sum rate that public
code reaches on each block. What `hbf solve` writes is scored here, in numpy.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

SNRS_DB = (0, 10, 20)

# The peer's name, our flags, and how far below and above its mean ours may lie.
CASES = [
    ("digital_wmmse", "--method digital", 0.003, 0.003),
    ("phased_zf", "--method phased-zf --chains 4", 0.003, 0.003),
    ("omp", "--method omp-angles --chains 4 --angles setup1_angles.npy", 0.02, 0.02),
    ("hui_full", "--method hui --chains 4", 0.02, 0.02),
    ("hui_fixed", "--method hui --chains 4 --connection fixed", 0.02, 0.02),
    ("sohrabi_5_chains", "--method fc --chains 5", 0.01, np.inf),
]


def mean_rate(hbf, path, flags, noise, scratch):
    """NaN if the power is not 1, or a phase shifter does more than turn the phase."""
    subprocess.run([hbf, "solve", path, "--noise", str(noise), "--phase-states", "0", "--out",
                    scratch, *flags.split()], cwd=path.parent, check=True,
                   stdout=subprocess.DEVNULL)
    analog, weights = (np.load(scratch / name).astype(complex)
                       for name in ("analog.npy", "weights.npy"))
    sent = np.einsum("bnr,bskr->bskn", analog, weights)
    if not (np.allclose((abs(sent) ** 2).sum((2, 3)), 1, atol=1e-3)
            and np.allclose(abs(analog[analog != 0]), 1)):
        return np.nan
    gain = abs(np.einsum("bskn,bsjn->bskj", np.load(path), sent)) ** 2
    wanted = np.einsum("bskk->bsk", gain)
    return np.log2(1 + wanted / (gain.sum(-1) - wanted + noise)).sum(-1).mean()


def main(hbf, folder):
    hbf, folder = Path(hbf).resolve(), Path(folder).resolve()
    with open(folder / "setup1_peers.csv") as table:
        rows = list(csv.DictReader(table))
    results = []
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for peer, flags, below, above in CASES:
            for snr_db in SNRS_DB:
                theirs = np.mean([float(row[f"rate_{snr_db}db"])
                                  for row in rows if row["method"] == peer])
                ours = mean_rate(hbf, folder / "setup1.npy", flags, 10 ** (-snr_db / 10), scratch)
                results.append(bool(-below <= ours / theirs - 1 <= above))
                print("ok   " if results[-1] else "APART", f"{peer} at {snr_db} dB:",
                      f"{ours:.3f} against {theirs:.3f} ({ours / theirs - 1:+.2%})")
    print(f"{sum(results)} passed, {results.count(False)} failed")
    return not all(results)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
