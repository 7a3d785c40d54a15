"""The Python and C examples, against the real daemon."""

import os
import sys

import pytest
from scene import PROTO, REAL_HARDWARE, assert_example_served

C_EXAMPLE = os.environ["HBF_EXAMPLE_CLIENT"]


@pytest.mark.parametrize("more", ["", REAL_HARDWARE])
def test_both_examples_serve_their_users_from_one_daemon(bench, more):
    bench.daemon(more=more)
    assert_example_served(bench.run(bench.csi, bench.out, program=C_EXAMPLE))
    assert_example_served(bench.run(PROTO / "examples/client.py", bench.csi, bench.out,
                                    bench.stats, program=sys.executable))
    stats = bench.stats_when(lambda stats: True)
    assert (stats["blocks_out"], stats["settings"], stats["rejected"]) == (2, 2, 0)


def test_the_c_example_names_another_array(bench):
    bench.daemon(antennas=64)
    done = bench.run(bench.csi, bench.out, program=C_EXAMPLE)
    assert done.returncode == 1 and "array.antennas = 32" in done.stderr
