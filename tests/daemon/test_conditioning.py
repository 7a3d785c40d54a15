"""Integer input, conjugation and reciprocity, against the same work done by the estimator."""

import numpy as np
import pytest
from support.input_link import (ANTENNAS, CHAINS, SUBBANDS, USERS, Link, answers, blocks, channels,
                                covariance, gnuradio, native, pdu)

BLOCK = blocks(1)[0]
EFFECTIVE = channels(SUBBANDS, USERS, CHAINS, seed=2)
ERROR_COVARIANCE = 4
STEP = 2.0**-10


def rounded(values):
    return np.round(values / STEP) * STEP


def errors(length):
    return np.stack([covariance(0.3 * channels(2, length, seed=user)) for user in range(USERS)])


def outcomes(link, treat=lambda values, kind: values, **form):
    """Steers on a covariance, then sends CSI and ECSI, each with an error covariance."""
    estimator = link.estimator()
    estimator.send(native(treat(rounded(covariance(BLOCK)), "COV"), "COV", **form))
    setting = link.steered()
    weights = []
    for kind, values in [("CSI", BLOCK), ("ECSI", EFFECTIVE)]:
        record = treat(errors(values.shape[-1]), f"{kind} errors").astype("<c8")
        estimator.send(native(treat(rounded(values), kind), kind, epoch=setting.epoch,
                              records=[(ERROR_COVARIANCE, record)], **form))
        weights.append(link.weights().payload)
    return setting.payload, weights


def assert_alike(first, second):
    np.testing.assert_array_equal(first[0], second[0])
    np.testing.assert_allclose(first[1], second[1], atol=1e-4)


def factor_file(bench, unit, factors):
    path = bench.folder / f"{unit}.csv"
    path.write_text(f"{unit},phase_rad,gain_linear\n" + "".join(
        f"{index},{np.angle(factor)},{abs(factor)}\n" for index, factor in enumerate(factors)))
    return path


def test_int16_gives_what_floats_of_the_same_values_give(bench):
    assert_alike(outcomes(Link(bench), scale=STEP), outcomes(Link(bench)))


def test_a_tiny_int16_block_reaches_the_tracker(bench):
    link = Link(bench, antennas=2, more='analog = { source = "tracked"; };')
    link.estimator().send(native(np.array([[[1, 1j]]]), scale=STEP))
    codes = link.steered().payload.reshape(2, CHAINS).astype(int)
    assert 48 in (codes[1] - codes[0]) % 64


def test_block_floating_point_and_a_missing_scale_are_refused(bench):
    link = Link(bench)
    estimator = link.estimator()
    frame = native(BLOCK, scale=STEP)
    estimator.send(frame[:10] + (256 + 9).to_bytes(2, "little") + frame[12:])
    estimator.send(frame[:52] + bytes(4) + frame[56:])
    assert link.refusals(2) == {"format": 1, "value": 1}


@pytest.mark.parametrize("scale", [0, STEP])
@pytest.mark.parametrize("conjugates, calibrates", [(True, False), (False, True), (True, True)])
def test_conjugation_and_then_reciprocity_reach_every_input(bench, conjugates, calibrates, scale):
    # Their products are exact, so no rounding tips the search for codes.
    by_antenna = np.array([1j, 2, -0.5j, -1, 2j, 0.5, -1j, 1]) if calibrates else np.ones(ANTENNAS)
    by_chain = by_antenna[1:1 + CHAINS]
    files = (f'reciprocity = "{factor_file(bench, "antenna", by_antenna)}"; '
             f'chain_reciprocity = "{factor_file(bench, "chain", by_chain)}";')

    def treat(values, kind):
        factors = by_chain if kind.startswith("ECSI") else by_antenna
        values = values.conj() if conjugates else values
        return values * (factors if kind.endswith("CSI") else np.outer(factors, factors.conj()))

    saa = "draws = 16;"  # which feels the errors' directions
    link = Link(bench, f"conjugate = {str(conjugates).lower()};", precoder=saa,
                more=f"calibration = {{ {files * calibrates} }};")
    assert_alike(outcomes(link, scale=scale), outcomes(Link(bench, precoder=saa), treat))


@pytest.mark.parametrize("conjugates, degrees", [("true", 25), ("false", -25)])
@pytest.mark.parametrize("source", ["covariance", "tracked", "instant"])
def test_the_textbooks_h_is_mirrored_unless_conjugated(bench, source, conjugates, degrees):
    def towards(angle):
        return np.exp(1j * np.pi * np.outer(np.sin(np.radians(angle)), np.arange(ANTENNAS)))

    textbook = towards(25).conj()[None]
    link = Link(bench, f"conjugate = {conjugates};", more=f'analog = {{ source = "{source}"; }};')
    estimator = link.estimator()
    estimator.send(native(covariance(textbook), "COV") if source == "covariance"
                   else native(textbook))
    link.steered()
    estimator.send(native(textbook, block=1))
    weights = link.receive("BB", lambda message: message.block == 1)
    setting = link.settings[weights.epoch]

    shifters = np.exp(2j * np.pi * setting.payload.reshape(ANTENNAS, CHAINS) / setting.states)
    angles = np.arange(-90, 91)
    assert abs(angles[np.argmax(abs(towards(angles) @ shifters @ weights.payload))] - degrees) <= 1


@pytest.mark.parametrize("given, frame", [
    ("", native), (gnuradio("gr-pdu"), pdu), (gnuradio("gr-stream"), np.ndarray.tobytes)])
def test_what_a_dead_antenna_reports_is_no_dropout(bench, given, frame):
    dead = "calibration = { dead_antennas = [0]; };"
    link = Link(bench, given, more=dead)
    estimator = link.estimator()
    broken, only_the_dead = BLOCK.copy(), BLOCK.copy()
    broken[..., 0] = only_the_dead[..., 1:] = np.nan
    estimator.send(frame(only_the_dead))
    estimator.send(frame(broken))
    weights = link.weights()
    assert weights.flags == 0 and link.refusals(1) == {"not_finite": 1}
    np.testing.assert_array_equal(weights.payload, answers(bench, [native(BLOCK)], more=dead)[0])

    estimator.send(native(covariance(broken), "COV"))
    link.steered()
    broken[0, 0, 1] = np.inf
    estimator.send(frame(broken))
    assert link.weights().flags == 1
