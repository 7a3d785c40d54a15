#!/usr/bin/python3
"""compare_recordings.py PROGRAM FOLDER: the kernels against the oracle on recorded channels.

Every complex .npy in FOLDER, with axes [block, subband, user, antenna], is solved at several SNRs
by each kernel that the processor runs. Mean sum rates must agree within 0.1%.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np


def kernels():
    if platform.machine() == "aarch64":
        return ["generic", "neon"]
    flags = Path("/proc/cpuinfo").read_text().split()
    return ["generic"] + [name for name, flag in [("avx2", "avx2"), ("avx512", "avx512vl")]
                          if flag in flags]


def compare(program, channel, kernel, snr_db):
    """The largest relative difference, and the largest share that the kernel gave up."""
    noise = np.nanmean(abs(channel.astype(complex)) ** 2) / 10 ** (snr_db / 10)
    sizes = [*channel.shape[1:], max(channel.shape[2], 4), noise]
    printed = subprocess.run([program, *map(str, sizes)], input=channel.tobytes(), check=True,
                             stdout=subprocess.PIPE, env={**os.environ, "HBF_KERNEL": kernel})
    fast, oracle, fallbacks = np.array(printed.stdout.split(), float).reshape(-1, 3).T
    return abs(fast / oracle - 1).max(), fallbacks.max()


def main(program, folder):
    results = []
    for path in sorted(Path(folder).glob("*.npy")):
        channel = np.load(path)
        if channel.dtype != np.complex64:
            continue
        channel = channel[np.isfinite(channel).any(axis=(1, 2, 3))]
        error, fallbacks = np.max([compare(program, channel, kernel, snr_db)
                                   for kernel in kernels() for snr_db in (0, 10, 30)], axis=0)
        results.append(bool(error <= 1e-3))
        print("ok   " if results[-1] else "APART", path.name,
              f"within {error:.1e}, at most {fallbacks:.1%} in double precision")
    print(f"{sum(results)} passed, {results.count(False)} failed")
    return not (results and all(results))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
