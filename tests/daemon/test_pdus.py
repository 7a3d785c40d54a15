"""GNU Radio's PDUs, in frames built here. Native messages give the weights to expect."""

import struct

import numpy as np
import pytest
from support.input_link import (CHAINS, SUBBANDS, USERS, Link, answers, assert_serves, blocks,
                                channels, covariance, gnuradio, native, pdu)

BLOCKS = blocks(4)


@pytest.mark.parametrize("key", [[], [b"csi"]])
def test_pdus_count_up_from_the_last_stated_number(bench, key):
    expected = answers(bench, map(native, BLOCKS))
    link = Link(bench, gnuradio("gr-pdu"))
    estimator = link.estimator()
    cases = [(0, {}), (1, {"other": "text"}), (9, {"block": 9}), (10, {})]
    for index, (number, stated) in enumerate(cases):
        estimator.send_multipart([*key, pdu(BLOCKS[index], **stated)])
        assert_serves(link, [number], {number: expected[index]})
    link.stats(blocks_in=4, blocks_missing=7, rejected=0, input_format="gr-pdu")


def test_the_dict_overrides_the_configuration(bench):
    block = BLOCKS[0, :2, :1]
    link = Link(bench, gnuradio("gr-pdu"))
    link.estimator().send(pdu(block, block=5.0, subbands=2, users=1, noise=2, time_ns=2**62 + 1))
    weights = link.weights()
    assert (weights.block, weights.time_ns) == (5, 2**62 + 1)
    np.testing.assert_array_equal(weights.payload, answers(bench, [native(block, noise=2)])[0])


def test_ecsi_is_answered_for_its_epoch_or_else_the_one_in_force(bench):
    link = Link(bench, gnuradio("gr-pdu", 'kind = "ecsi";'))
    estimator = link.estimator()
    first = link.setting.epoch
    estimator.send(pdu(covariance(BLOCKS[0]), kind="COV"))
    second = link.steered().epoch
    effective = channels(SUBBANDS, USERS, CHAINS)
    estimator.send(pdu(effective, epoch=1))
    for stated, epoch in [({"epoch": first}, first), ({}, second)]:
        estimator.send(pdu(effective, **stated))
        assert link.weights().epoch == epoch
    assert link.refusals(1) == {"epoch": 1}


def test_a_pdu_that_fits_within_a_zeromq_message_keeps_its_samples(bench):
    block = channels(1, 1, 2)
    link = Link(bench, 'format = "gr-pdu"; users = 1;', antennas=2)
    link.estimator().send(pdu(block))
    assert_serves(link, [0], answers(bench, [native(block)], antennas=2))


def test_bad_pdus_are_refused_with_their_reasons(bench):
    link = Link(bench, gnuradio("gr-pdu"))
    estimator = link.estimator()
    good = pdu(BLOCKS[0])
    cases = {
        "pdu": [b"", good[:-1], good + b"\0", BLOCKS[0].tobytes(), b"\x07" * 10**6,
                b"\x07\x06\x0a\x08" + struct.pack(">I", 1) + bytes([1, 0, 0, 0, 0, 0])],
        "metadata": [pdu(BLOCKS[0], **stated) for stated in [
            {"block": -1}, {"block": 0.5}, {"noise": "low"}, {"noise": np.nan}, {"users": 0},
            {"subbands": 2**16 + SUBBANDS}, {"kind": "H"}]],
        "samples": [pdu(BLOCKS[:2]), pdu(BLOCKS[:0])],
        "cell": [pdu(BLOCKS[0], cell=1)],
        "limit": [pdu(channels(SUBBANDS, 65, 8), users=65)],
        "not_finite": [pdu(BLOCKS[0] * np.nan)]}
    for frames in cases.values():
        for frame in frames:
            estimator.send(frame)
    estimator.send(good)
    link.weights()
    counts = {reason: len(frames) for reason, frames in cases.items()}
    assert link.refusals(sum(counts.values())) == counts
    assert "expected a vector of 48 samples" in link.stop()
