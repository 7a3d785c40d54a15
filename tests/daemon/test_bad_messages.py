"""Frames that are malformed or too large, and the bounds on queues."""

import re
import struct

import pytest
import zmq
from conftest import HEADER, Link
from support import input_link
from support.input_link import blocks, channels, gnuradio, native, pdu
from support.network import free_endpoints

SMALL = "max_users = 2; max_subbands = 4;"
BLOCK = blocks(1)[0]
GOOD = native(BLOCK)


def start(bench, given="", precoder=SMALL):
    return bench.daemon(8, chains=2, precoder=precoder, more=f"input = {{ {given} }};")


def refusals(bench, total):
    reasons = bench.stats_when(lambda stats: stats["rejected"] == total)["rejected_by_reason"]
    return {reason: count for reason, count in reasons.items() if count}


def queues(log):
    """For each socket: messages, and bytes in each."""
    found = re.findall(r"sockets\.(\w+): a peer's queue holds (\d+) messages of up to (\d+)", log)
    return {key: (int(messages), int(size)) for key, messages, size in found}


def await_return(estimator):
    while estimator.recv() != b"\1":
        pass


def claiming(sizes, payload):
    return HEADER.pack(b"HBF1", b"CSI ", 0, 0, 0, 1, 0, 0, *sizes, 0, 0, 0, payload, 0)


def test_each_fault_is_counted_and_the_log_says_what_was_expected(bench):
    daemon = start(bench)
    link = Link(bench)
    cases = {
        "truncated": ("whole payload", [GOOD[:63], GOOD[:-1], claiming((4096, 64, 1024), 2**31)]),
        "version": ("version 1", [b"HBF2" + GOOD[4:]]),
        # In 32 bits, the first two products are the lengths that they claim.
        "size": ("product", [claiming((2**15, 2**14, 8), 0),
                             claiming((8065, 8321, 8), 64) + bytes(64), claiming((65535,) * 3, 0),
                             claiming((3, 3, 8), BLOCK.nbytes) + BLOCK.tobytes()]),
        "extension": ("whole extension", [GOOD + b"\1", GOOD + struct.pack("<II", 9, 2**32 - 1),
                                          GOOD + struct.pack("<II", 9, 2**32 - 8)]),
        "record": ("each record", [GOOD + struct.pack("<IIf", 1, 4, 1)]),
        "frames": ("header and payload in a single frame", []),
        "limit": ("at most 2 users and 4 subbands", [native(channels(4, 3, 8)),
                                                     native(channels(4000, 2, 8))])}
    for _, frames in cases.values():
        for frame in frames:
            link.estimator.send(frame)
    link.estimator.send_multipart([GOOD] * 1000)
    link.precode(BLOCK)
    expected = {reason: len(frames) for reason, (_, frames) in cases.items()} | {"frames": 1}
    assert refusals(bench, sum(expected.values())) == expected
    log = bench.stop(daemon)
    for reason, (words, _) in cases.items():
        assert re.search(rf"expected .*{words}.*\[{reason}: ", log)


def test_deeply_nested_pmts_are_read_without_a_stack(bench):
    daemon = start(bench, gnuradio("gr-pdu"))
    link = Link(bench)
    entry, depth = b"\x07\x09\x07\x02\x00\x01k", 400000
    link.estimator.send(entry + b"\x07" * depth)
    link.estimator.send(entry + b"\x07" * depth + b"\x06" * (depth + 1) + pdu(BLOCK)[1:])
    link.next("BB")
    assert refusals(bench, 1) == {"pdu": 1}
    assert "expected a PDU" in bench.stop(daemon)


@pytest.mark.parametrize("transport", ["ipc", "tcp", "host name"])
def test_an_oversized_frame_is_counted_and_its_estimator_is_heard_again(bench, transport):
    if transport != "ipc":
        bench.csi, = free_endpoints(1)
    bound = bench.csi
    bench.csi = bound.replace("127.0.0.1", "localhost") if transport == "host name" else bound
    daemon = start(bench)
    bench.csi = bound
    link = Link(bench)

    link.estimator.close()  # a disconnection of the ordinary kind is not taken for one
    bench.stats_when(lambda stats: stats["disconnects"]["csi"] == 1)
    link = Link(bench)
    for count in (1, 2):
        link.estimator.send(bytes(2 << 20))
        await_return(link.estimator)
        link.precode(BLOCK)
        assert refusals(bench, count) == {"oversized": count}
    assert bench.stats_when(bool)["connections"]["csi"] == 1
    log = bench.stop(daemon)
    assert f"expected at most {queues(log)['csi'][1]} bytes; connecting again [oversized: 1" in log


def test_one_estimator_does_not_cost_another_a_block(bench):
    link = input_link.Link(bench, estimators=2, precoder=SMALL)
    steady, faulty = link.estimator(0), link.estimator(1)
    faulty.send(bytes(2 << 20))
    assert faulty.recv() == b"\0"

    def faulty_is_back():
        steady.send(GOOD)
        link.weights()
        return faulty.poll(0)
    bench.until(faulty_is_back)
    assert link.stats(rejected=1)["disconnects"]["csi"] == 1


def test_where_the_daemon_binds_the_estimator_comes_back(bench):
    endpoint, bench.csi = bench.csi, f"@{bench.csi}"
    daemon = start(bench)
    estimator = bench.socket(zmq.XPUB)
    estimator.xpub_verbose = True
    estimator.connect(endpoint)
    for frame in (bytes(2 << 20), GOOD):
        await_return(estimator)
        estimator.send(frame)
    assert bench.stats_when(lambda stats: stats["blocks_out"] == 1)["disconnects"]["csi"] == 1
    log = bench.stop(daemon)
    assert f"or sent a frame above {queues(log)['csi'][1]} bytes" in log


def test_a_peer_of_the_wrong_kind_does_not_lose_the_endpoint(bench):
    wrong = bench.socket(zmq.XPUB)
    wrong.plain_server = True
    wrong.bind(bench.csi)
    daemon = start(bench)
    bench.stats_when(lambda stats: stats["disconnects"]["csi"] >= 2)
    wrong.close()
    Link(bench).precode(BLOCK)
    assert bench.stats_when(bool)["rejected"] == 0
    bench.stop(daemon)


def test_the_largest_valid_messages_pass(bench):
    start(bench, gnuradio("gr-pdu"), precoder="max_users = 8;")
    link = Link(bench)
    largest = channels(4096, 8, 8)
    doubles = pdu(largest[:0], users=8, subbands=4096).replace(
        b"\x0a\x0a\0\0\0\0", b"\x0a\x0b" + struct.pack(">I", largest.size))
    for frame in (native(largest, records=[(4, 0 * channels(8, 8, 8))]),
                  doubles + largest.astype(">c16").tobytes()):
        link.estimator.send(frame)
        assert link.next("BB").subbands == 4096


def test_so_does_a_stream_s_message_of_many_blocks(bench):
    start(bench, gnuradio("gr-stream"))
    Link(bench).estimator.send(BLOCK.tobytes() * 20000)
    assert bench.stats_when(lambda stats: stats["blocks_in"] == 20000)["rejected"] == 0


@pytest.mark.parametrize("key, kind", [("out", zmq.XSUB), ("stats", zmq.DEALER)])
def test_the_other_sockets_hang_up_on_a_large_frame(bench, key, kind):
    start(bench)
    link = Link(bench)
    peer = bench.socket(kind)
    peer.connect(getattr(bench, key))
    peer.send(b"\1" * 100000)
    bench.stats_when(lambda stats: stats["disconnects"][key] > 0)
    link.precode(BLOCK)


def test_a_front_end_that_the_daemon_connects_to_is_connected_again(bench):
    front_end = bench.socket(zmq.XSUB)
    front_end.bind(bench.out)
    bench.out = f">{bench.out}"
    start(bench)
    bench.stats_when(lambda stats: stats["connections"]["out"] == 1)

    def is_back(stats):
        if stats["disconnects"]["out"] == 0:
            front_end.send(bytes([2]) * 100000)  # no subscription, so it is not sent again
        return stats["disconnects"]["out"] == stats["connections"]["out"] == 1
    bench.stats_when(is_back)
    front_end.send(b"\1")
    assert bench.decode(front_end.recv()).kind == "RF"


@pytest.mark.parametrize("budget, messages", [(4096, (16, 256)), (100, (4, 24)), (1, (2, 8))])
def test_the_budget_sets_the_queues(bench, budget, messages):
    daemon = bench.daemon(8, chains=2, sockets=f"queue_mib = {budget};")
    Link(bench).precode(BLOCK)
    log = bench.stop(daemon)
    sizes = queues(log)
    assert (sizes["csi"][0], sizes["out"][0]) == messages
    fits = all(count * size <= budget << 20 for count, size in sizes.values())
    assert fits == (budget > 1) == ("above sockets.queue_mib" not in log)
