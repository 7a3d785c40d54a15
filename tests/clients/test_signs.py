"""What docs/guide.md says that each wrong sign looks like. The hardware here is fixed: its
estimator does not conjugate, and its shifters lead."""

import hbf
import numpy as np
import pytest
from conftest import PATIENCE_S

ANTENNAS = 16


def line_of_sight(*degrees):
    return np.exp(1j * np.pi * np.outer(np.sin(np.radians(degrees)), np.arange(ANTENNAS)))


def received_db(weights, channel):
    """[user, stream], against one user with the whole array's gain."""
    shifters = np.exp(2j * np.pi * weights.setting.codes / weights.setting.states)
    return 10 * np.log10(abs(channel @ shifters @ weights.values[0].T) ** 2 / ANTENNAS)


@pytest.mark.parametrize("wrong_sense", [False, True])
@pytest.mark.parametrize("wrong_conjugate", [False, True])
def test_one_wrong_sign_mirrors_the_beam_and_two_spoil_the_nulls(bench, wrong_conjugate,
                                                                 wrong_sense):
    bench.daemon(ANTENNAS, 'source = "instant";', more=f"""
        input = {{ conjugate = {str(wrong_conjugate).lower()}; }};
        calibration = {{ sense = "{"lag" if wrong_sense else "lead"}"; }};""")
    with hbf.Client(bench.csi, bench.out, bench.stats, timeout=PATIENCE_S) as daemon:
        at_user, at_mirror = received_db(daemon.solve(line_of_sight(25)), line_of_sight(25, -25))
        pair = received_db(daemon.solve(line_of_sight(25, 15)), line_of_sight(25, 15))
        predicted = daemon.stats()["sinr_db"]
    signal_to_leak = pair[0, 0] - pair[0, 1]

    assert min(predicted) > 18, "the daemon cannot know"
    if wrong_conjugate != wrong_sense:
        assert at_user < at_mirror - 15
    elif wrong_conjugate:
        assert at_user > at_mirror + 15 and signal_to_leak < 20
    else:
        assert at_user > -0.1 and signal_to_leak > 40
