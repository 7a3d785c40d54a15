"""GNU Radio's stream, in frames built here. Native messages give the weights to expect."""

import struct

import numpy as np
import pytest
from support.input_link import (ANTENNAS, BLOCK, CHAINS, SUBBANDS, USERS, Link, answers,
                                assert_serves, blocks, channels, covariance, gnuradio, native)

COUNT = 12
BLOCKS = blocks(COUNT)
SAMPLES = BLOCKS.ravel()
WARNING = "cannot reveal a loss"


@pytest.fixture
def expected(bench):
    return answers(bench, map(native, BLOCKS))


def raw(start, end):
    return SAMPLES[start:end].tobytes()


def tagged(start, end, vector_length=1):
    """With a tag of a length that leaves the whole frame a multiple of 8 bytes."""
    tag = struct.pack("<Q", start) + b"\x02\x00\x08pilot_at\x00\x01"
    return struct.pack("<HBQQ", 0x5FF0, 1, start // vector_length, 1) + tag + raw(start, end)


def stream_link(bench, more="", **settings):
    return Link(bench, gnuradio("gr-stream", more), **settings)


@pytest.mark.parametrize("key", [[], [b"csi"]])
@pytest.mark.parametrize("frame", [raw, tagged])
@pytest.mark.parametrize("chunk", [1, 17, BLOCK, 3 * BLOCK + 5])
def test_any_chunking_gives_the_same_weights(bench, expected, chunk, frame, key):
    link = stream_link(bench)
    estimator = link.estimator()
    for start in range(0, len(SAMPLES), chunk):
        estimator.send_multipart([*key, frame(start, start + chunk)])
    assert_serves(link, range(COUNT), expected)
    stats = link.stats(blocks_in=COUNT)
    unverified = frame is raw and chunk != BLOCK
    assert (stats["rejected"], stats["blocks_missing"], stats["streams"]) == (0, 0, 1)
    assert stats["streams_unverified"] == unverified == link.stop().count(WARNING)


def test_the_newest_valid_block_of_a_message_is_served(bench, expected):
    link = stream_link(bench)
    link.estimator().send(raw(0, 4 * BLOCK) + np.full(BLOCK, np.nan, "<c8").tobytes())
    assert_serves(link, [3], expected)
    link.stats(blocks_in=5, blocks_out=1, blocks_skipped=3, blocks_refused=1)


@pytest.mark.parametrize("vector_length", [1, ANTENNAS])
def test_offsets_align_a_late_start_and_a_loss(bench, expected, vector_length):
    link = stream_link(bench)
    estimator = link.estimator()
    edges = np.array([3, 10, 21, 26, 33]) * ANTENNAS  # a block is 6 of these rows
    for start, end in [edges[0:2], edges[1:3], edges[3:5], (edges[4], 6 * BLOCK)]:
        estimator.send(tagged(start, end, vector_length))
    assert_serves(link, [1, 2, 5], expected)
    assert link.refusals(3) == {"partial": 3}
    link.stats(blocks_in=6, blocks_refused=3, blocks_missing=2)


def test_a_vector_length_of_one_block_demands_whole_blocks(bench, expected):
    link = stream_link(bench, f"vector_length = {BLOCK};")
    estimator = link.estimator()
    estimator.send(raw(5, BLOCK))
    estimator.send(raw(0, BLOCK))
    assert_serves(link, [0], expected)
    assert link.refusals(1) == {"stream": 1}
    assert WARNING not in link.stop()


@pytest.mark.parametrize("frame", [raw, tagged])
def test_a_restarted_flowgraph_starts_a_new_block(bench, expected, frame):
    link = stream_link(bench)
    for run in range(6):  # more than the daemon remembers
        estimator = link.estimator()
        estimator.send(frame(0, 2 * BLOCK + 7))
        assert_serves(link, [1], expected)
        link.stats(streams=run + 1, estimator_restarts=run, rejected=run)
        estimator.unbind(link.inputs[0])
        estimator.close()
    assert link.refusals(5) == {"partial": 5}


def test_samples_that_start_like_a_tag_header_are_samples(bench):
    block = blocks(1)[0]
    block.reshape(-1).view(np.uint8)[:19] = list(struct.pack("<HBQQ", 0x5FF0, 1, 0, 0))
    link = stream_link(bench)
    link.estimator().send(block.tobytes())
    assert_serves(link, [0], answers(bench, [native(block)]))


def test_another_key_and_broken_frames_are_refused(bench, expected):
    link = stream_link(bench, 'key = "csi";')
    estimator = link.estimator()
    other = raw(BLOCK, 2 * BLOCK)
    for frames in [[other], [b"csi2", other], [b"csi", other, other], [b"csi", native(BLOCKS[1])],
                   [b"csi", other[:-3]], [b"csi", b""], [b"csi", raw(0, BLOCK)]]:
        estimator.send_multipart(frames)
    assert_serves(link, [0], expected)
    assert link.refusals(6) == {"key": 2, "frames": 2, "stream": 2}
    assert 'expected the key "csi"' in link.stop()


@pytest.mark.parametrize("apart", ["endpoints", "keys"])
def test_two_streams_never_share_a_block(bench, expected, apart):
    link = stream_link(bench, estimators=2)
    first = link.estimator(0)
    second, key = (link.estimator(1), b"a") if apart == "endpoints" else (first, b"b")
    first.send_multipart([b"a", raw(0, 20)])
    link.stats(streams=1)
    second.send_multipart([key, raw(BLOCK, BLOCK + 30)])
    link.stats(streams=2)
    first.send_multipart([b"a", raw(20, BLOCK)])
    assert_serves(link, [0], expected)
    second.send_multipart([key, raw(BLOCK + 30, 2 * BLOCK)])
    assert_serves(link, [0], expected[1:])


def test_native_covariances_steer_beside_a_stream(bench):
    served = []
    for given, pieces in [("", [native(BLOCKS[0])]),
                          (gnuradio("gr-stream"), [raw(0, 20), raw(20, BLOCK)])]:
        link = Link(bench, given, estimators=2)
        stream, covariances = link.estimator(0), link.estimator(1)
        for piece in pieces[:-1]:
            stream.send(piece)
        covariances.send(native(covariance(BLOCKS[0]), "COV"))
        epoch = link.steered().epoch
        stream.send(pieces[-1])
        served.append(link.weights())
        assert served[-1].epoch == epoch
    np.testing.assert_array_equal(served[0].payload, served[1].payload)


def test_ecsi_goes_with_the_setting_in_force(bench):
    link = stream_link(bench, 'kind = "ecsi";')
    estimator = link.estimator()
    effective = channels(SUBBANDS, USERS, CHAINS)
    for block in range(2):
        estimator.send(native(covariance(BLOCKS[block]), "COV"))
        epoch = link.steered().epoch
        estimator.send(effective.tobytes())
        weights = link.weights()
        estimator.send(native(effective, "ECSI", block, epoch))
        assert (weights.epoch, weights.block) == (epoch, block)
        np.testing.assert_array_equal(weights.payload, link.weights().payload)


def test_tracking_a_stream_steers_as_tracking_messages_does(bench):
    """Far more blocks than buffers pass through the analog thread."""
    codes = []
    for given, frame in [("", native), (gnuradio("gr-stream"), np.ndarray.tobytes)]:
        link = Link(bench, given, more='analog = { source = "tracked"; period_blocks = 1; };')
        estimator = link.estimator()
        for block in blocks(60):
            estimator.send(frame(block))
            link.steered()
        codes.append(link.setting.payload)
    np.testing.assert_array_equal(*codes)


@pytest.mark.parametrize("given, complaint", [
    ('format = "gr-stream";', "input.users: GNU Radio's formats need it"),
    ('format = "gr-pdu"; users = 5;', "input.users: bad value; expected an integer from 1 to 4")])
def test_the_block_size_must_be_configured(bench, given, complaint):
    done = bench.finish(bench.daemon(precoder="max_users = 4;", more=f"input = {{ {given} }};"))
    assert done.returncode == 78 and complaint in done.stderr
