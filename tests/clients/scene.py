"""What the tests of the clients share."""

import pathlib

import numpy as np

PROTO = pathlib.Path(__file__).parents[2] / "proto"

# With these, an example needs the true F from its record, and must decode the weights.
REAL_HARDWARE = 'calibration = { sense = "lag"; }; output = { weights = "bfp"; }; cell = 2;'


def gaussian(*shape, seed=1):
    return np.random.default_rng(seed).normal(size=(*shape, 2)).astype("f4").view("c8")[..., 0]


def assert_example_served(done):
    """Each of the examples' two users has half the power, and 32 antennas give a gain of 32."""
    assert done.returncode == 0, done.stderr
    codes, powers = (np.array(line.split(":")[1].split(), float)
                     for line in done.stdout.splitlines())
    assert codes.shape == (4,) and codes.max() < 64
    assert np.allclose(powers, [16, 0, 0, 16], rtol=0.05, atol=0.01)
