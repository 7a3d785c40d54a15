"""GNU Radio's own blocks read what the daemon publishes."""

import contextlib

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, zeromq

from support.exchange import ANTENNAS, CHAINS, STATES, Exchange, channel, native_answers, samples_of

SUBBANDS, USERS = 5, 3
CHANNELS = [channel(1), channel(2, subbands=4, users=2), channel(3)]
CHANNELS[2][0, 0, 0] = np.nan
STREAM = f'format = "gr-stream"; subbands = {SUBBANDS}; users = {USERS};'


@contextlib.contextmanager
def running(graph, exchange):
    graph.start()
    try:
        exchange.await_subscribers()
        yield
    finally:
        graph.stop()
        graph.wait()


def plain(value):
    return np.asarray(pmt.to_python(value)).tolist()


def check_description(fields, block):
    subbands, users, _ = CHANNELS[block - 1].shape
    assert fields.pop("epoch") > 0
    assert fields == dict(
        kind="BB", cell=0, block=block, time_ns=2 ** 63 + block, subbands=subbands, users=users,
        antennas=ANTENNAS, chains=CHAINS, dropout=block == 3, user_ids=[*range(users)], left_out=[])


@pytest.mark.parametrize("content, key, tags, as_vectors", [
    ("precoder", "", False, True), ("precoder", "weights", True, False),
    ("matrix+weights", "", True, True), ("codes+weights", "weights", False, False)])
def test_a_stream_source(bench, content, key, tags, as_vectors):
    expected = np.array([samples_of(answer, content, SUBBANDS, USERS)
                         for answer in native_answers(bench, CHANNELS)])
    exchange = Exchange(bench, f'{STREAM} content = "{content}"; key = "{key}"; tags = {tags};')
    length = expected.shape[1] if as_vectors else 1
    graph, sink = gr.top_block(), blocks.vector_sink_c(length)
    graph.connect(zeromq.sub_source(gr.sizeof_gr_complex, length, bench.out, 10, tags, -1, key),
                  sink)
    with running(graph, exchange):
        for csi in CHANNELS:
            exchange.send(csi)
        bench.until(lambda: len(sink.data()) >= expected.size)

    assert sink.data() == pytest.approx(expected.ravel(), abs=1e-6)
    assert bool(sink.tags()) == tags
    for index in range(len(CHANNELS) if tags else 0):
        check_description({plain(tag.key): plain(tag.value) for tag in sink.tags()
                           if tag.offset * length == index * expected.shape[1]}, index + 1)


def stored(store):
    messages = (pmt.to_python(store.get_message(index)) for index in range(store.num_messages()))
    return [({key: np.asarray(value).tolist() for key, value in fields.items()}, samples)
            for fields, samples in messages]


@pytest.mark.parametrize("content", ["precoder", "codes+weights"])
def test_a_message_source(bench, content):
    answers = native_answers(bench, CHANNELS)
    exchange = Exchange(bench, f'format = "gr-pdu"; content = "{content}";')
    graph, store = gr.top_block(), blocks.message_debug()
    graph.msg_connect(zeromq.sub_msg_source(bench.out, 10, False), "out", store, "store")
    with running(graph, exchange):
        for csi in CHANNELS:
            exchange.send(csi)
        bench.until(lambda: store.num_messages() >= len(CHANNELS))
    for block, (answer, (fields, samples)) in enumerate(zip(answers, stored(store)), 1):
        check_description(fields, block)
        assert samples == pytest.approx(samples_of(answer, content), abs=1e-6)


def test_separate_settings_come_first_even_to_a_late_flowgraph(bench):
    answers = native_answers(bench, CHANNELS)
    exchange = Exchange(bench, 'format = "gr-pdu"; content = "separate";')
    epochs = [exchange.send(CHANNELS[0])["epoch"]]
    graph, everything, weights = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    source = zeromq.sub_msg_source(bench.out, 10, False)
    only_weights = pdu.pdu_filter(pmt.intern("kind"), pmt.intern("BB"), False)
    graph.msg_connect(source, "out", everything, "store")
    graph.msg_connect(source, "out", only_weights, "pdus")
    graph.msg_connect(only_weights, "pdus", weights, "store")
    with running(graph, exchange):
        epochs += [exchange.send(csi)["epoch"] for csi in CHANNELS[1:]]
        bench.until(lambda: weights.num_messages() == 2 and
                    sum(fields["kind"] == "BB" for fields, _ in stored(everything)) == 2)

    known = []
    for fields, samples in stored(everything):
        answer = answers[epochs.index(fields["epoch"])]
        if fields["kind"] == "RF":
            known.append(fields["epoch"])
            assert (fields["states"], fields["codes"]) == (STATES, answer.codes.ravel().tolist())
            assert samples == pytest.approx(answer.analog.ravel(), abs=1e-6)
        else:
            assert fields["epoch"] in known
            assert samples == pytest.approx(answer.weights.ravel(), abs=1e-6)
    assert known[0] == epochs[0]


def test_stock_blocks_apply_the_precoder(bench):
    """The wiring that the manual gives, for one subband."""
    csi, repeats = channel(1, subbands=1), 8
    answer, = native_answers(bench, [csi])
    symbols = np.exp(2j * np.pi * np.random.default_rng(1).random((USERS, repeats)))
    exchange = Exchange(bench, f'format = "gr-stream"; subbands = 1; users = {USERS};')

    graph, size = gr.top_block(), gr.sizeof_gr_complex
    split = blocks.vector_to_streams(size * ANTENNAS, USERS)
    total, sink = blocks.add_cc(ANTENNAS), blocks.vector_sink_c(ANTENNAS)
    graph.connect(zeromq.sub_source(size, USERS * ANTENNAS, bench.out, 10),
                  blocks.repeat(size * USERS * ANTENNAS, repeats), split)
    for user in range(USERS):
        product = blocks.multiply_cc(ANTENNAS)
        graph.connect((split, user), product, (total, user))
        graph.connect(blocks.vector_source_c(symbols[user]), blocks.repeat(size, ANTENNAS),
                      blocks.stream_to_vector(size, ANTENNAS), (product, 1))
    graph.connect(total, sink)
    with running(graph, exchange):
        exchange.send(csi)
        bench.until(lambda: len(sink.data()) == repeats * ANTENNAS)
    sent = symbols.T @ answer.weights[0] @ answer.analog.T
    assert sink.data() == pytest.approx(sent.ravel(), abs=1e-5)
