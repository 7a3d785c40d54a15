"""GNU Radio's own ZeroMQ sinks feed the daemon. Native messages give the weights to expect."""

import contextlib
import signal

import numpy as np
import pmt
import pytest
from gnuradio import blocks as gr_blocks
from gnuradio import gr, zeromq
from support.input_link import (ANTENNAS, BLOCK, Link, answers, assert_serves, blocks, covariance,
                                gnuradio, native)

COUNT = 12
BLOCKS = blocks(COUNT)
BLANK = np.full(BLOCK, np.nan, np.complex64)  # refused, which shows that the daemon is listening


@pytest.fixture
def expected(bench):
    return answers(bench, map(native, BLOCKS))


def every_type():
    vectors = [getattr(pmt, f"make_{element}vector")(3, 1) for element in
               "u8 s8 u16 s16 u32 s32 u64 s64 f32 f64 c32 c64".split()]
    return [pmt.PMT_T, pmt.PMT_F, pmt.PMT_NIL, pmt.intern("text"), pmt.from_long(-5),
            pmt.from_long(2**40), pmt.from_uint64(2**63), pmt.from_double(0.5),
            pmt.from_complex(1j), pmt.make_tuple(pmt.from_uint64(1), pmt.from_double(0.25)),
            pmt.make_vector(2, pmt.PMT_T), pmt.cons(pmt.PMT_T, pmt.PMT_F),
            pmt.to_pmt({"block": [1, {"noise": "deep"}]}), *vectors]


class StreamGraph:
    def __init__(self, link, vector_length, tags, key="", repeat=False, queue=-1):
        self.source = gr_blocks.vector_source_c([], repeat, vector_length)
        self.sink = zeromq.pub_sink(gr.sizeof_gr_complex, vector_length, link.inputs[0], 100, tags,
                                    queue, key)
        self.graph = gr.top_block()
        self.graph.connect(self.source, self.sink)
        self.vector_length = vector_length

    def send(self, samples, most_items=10**6):
        items = samples.size // self.vector_length
        tags = [gr.python_to_tag((7 * index % items, pmt.intern("mark"), value, pmt.intern("test")))
                for index, value in enumerate(every_type())]
        self.source.set_data(samples.ravel(), tags)
        self.graph.run(most_items)

    @contextlib.contextmanager
    def running(self, samples, most_items):
        self.source.set_data(samples.ravel(), [])  # with tags, a repeating source loses its place
        self.graph.start(most_items)
        try:
            yield
        finally:
            self.graph.stop()
            self.graph.wait()


def await_subscription(link, send_blank):
    link.bench.stats_when(lambda stats: stats["rejected"] > 0 or send_blank())


@pytest.mark.parametrize("key", ["", "csi"])
@pytest.mark.parametrize("tags", [False, True])
@pytest.mark.parametrize("vector_length, most_items", [
    (1, 17), (1, 3 * BLOCK + 5), (ANTENNAS, 5), (BLOCK, 1), (BLOCK, 5)])
def test_the_stream_sink(bench, expected, vector_length, most_items, tags, key):
    link = Link(bench, gnuradio("gr-stream", f'key = "{key}";'))
    graph = StreamGraph(link, vector_length, tags, key)
    await_subscription(link, lambda: graph.send(BLANK))
    graph.send(BLOCKS, most_items)

    stats = link.bench.stats_when(lambda stats: stats["blocks_in"] - stats["rejected"] == COUNT)
    blanks = stats["rejected_by_reason"]["not_finite"]
    first = 0 if tags else blanks  # each run's offsets start at 0
    assert_serves(link, range(first, first + COUNT), [None] * first + expected)
    assert stats["rejected"] == blanks
    assert stats["streams_unverified"] == (not tags and vector_length != BLOCK)


@pytest.mark.parametrize("vector_length, most_items", [(1, 101), (ANTENNAS, 13), (BLOCK, 3)])
def test_tags_keep_the_place_through_a_late_start_and_an_overflow(bench, expected, vector_length,
                                                                  most_items):
    link = Link(bench, gnuradio("gr-stream"))
    link.daemon.send_signal(signal.SIGSTOP)
    graph = StreamGraph(link, vector_length, tags=True, repeat=True, queue=10)

    def check_up_to(last):
        while (weights := link.weights()).block < last:
            np.testing.assert_array_equal(weights.payload, expected[weights.block % COUNT])

    def blocks_sent():
        return graph.sink.nitems_read(0) * vector_length // BLOCK

    with graph.running(BLOCKS, most_items):
        for _ in range(2):
            link.daemon.send_signal(signal.SIGSTOP)
            beyond_the_queues = blocks_sent() + 3000
            bench.until(lambda: blocks_sent() > beyond_the_queues)
            link.daemon.send_signal(signal.SIGCONT)
            check_up_to(link.weights().block + 100)
            check_up_to(blocks_sent() + 100)
    stats = link.stats()
    assert stats["blocks_missing"] > 0 and stats["estimator_restarts"] == 0
    assert stats["rejected"] == stats["rejected_by_reason"]["partial"]
    assert (stats["rejected"] > 0) == (vector_length != BLOCK)


def test_a_new_flowgraph_does_not_finish_the_last_ones_block(bench, expected):
    link = Link(bench, gnuradio("gr-stream"))

    def run_flowgraph(run):
        graph = StreamGraph(link, 1, tags=False)
        link.bench.stats_when(lambda stats: stats["streams"] > run or graph.send(BLANK))
        graph.send(BLOCKS.ravel()[:BLOCK + 7])
        np.testing.assert_array_equal(link.weights().payload, expected[0])
        link.stats(streams_unverified=run + 1)

    run_flowgraph(0)
    run_flowgraph(1)
    assert link.stats()["rejected_by_reason"]["partial"] == 1


@contextlib.contextmanager
def message_sink(link):
    """Gives a function that sends a PDU, once the daemon is listening."""
    graph, sink = gr.top_block(), zeromq.pub_msg_sink(link.inputs[0])
    source, port = gr.basic_block("estimator", None, None), pmt.intern("out")
    source.message_port_register_out(port)
    graph.msg_connect(source, "out", sink, "in")

    def send(metadata, samples):
        source.message_port_pub(port, pmt.cons(metadata, pmt.to_pmt(samples.ravel())))
    graph.start()
    try:
        await_subscription(link, lambda: send(pmt.PMT_NIL, BLANK))
        yield send
    finally:
        graph.stop()
        graph.wait()


@pytest.mark.parametrize("precision", [np.complex64, np.complex128])
def test_the_message_sink_with_metadata_of_every_type(bench, precision):
    expected = answers(bench, [native(block, noise=0.5) for block in BLOCKS[:3]])
    link = Link(bench, gnuradio("gr-pdu"))
    with message_sink(link) as send:
        for index, number in enumerate([7, 2**31, 2**62 + 1]):
            metadata = pmt.to_pmt({"block": number, "noise": 0.5, "time_ns": 2**60 + index})
            for place, value in enumerate(every_type()):
                metadata = pmt.dict_add(metadata, pmt.intern(f"other{place}"), value)
            send(metadata, BLOCKS[index].astype(precision))
            weights = link.weights()
            assert (weights.block, weights.time_ns) == (number, 2**60 + index)
            np.testing.assert_array_equal(weights.payload, expected[index])


def test_the_message_sink_steers_with_a_covariance(bench):
    reference = Link(bench)
    reference.estimator().send(native(covariance(BLOCKS[0]), "COV"))
    link = Link(bench, gnuradio("gr-pdu"))
    with message_sink(link) as send:
        send(pmt.to_pmt({"kind": "COV"}), covariance(BLOCKS[0]))
        np.testing.assert_array_equal(link.steered().payload, reference.steered().payload)
