"""Usage: client.py [CSI OUT STATS], the endpoints of an hbfd with 32 antennas."""
import sys

import hbf
import numpy as np

c = np.exp(1j * np.pi * np.sin(np.radians([[-20], [35]])) * np.arange(32))  # [user, antenna]
with hbf.Client(*sys.argv[1:4]) as daemon:
    daemon.steer(c)
    weights = daemon.solve(c)
print("codes of antenna 1:", *weights.setting.codes[1])
print("received power:", *(abs(c @ weights.precoder[0].T) ** 2).round(3).flat)
