"""What the running daemon allocates, locks and keeps resident."""

import os
import pathlib
import re

import pytest
from support.input_link import Link, blocks, gnuradio, native, pdu

BLOCKS = 300
COUNTING = {**os.environ, "LD_PRELOAD": f"{os.environ['HBF_TEST_BIN']}/libcount_calls.so"}


def serve(bench, kind, subbands=273, cov_every=10):
    feed = bench.feed("--kind", kind, "--antennas", 128, "--subbands", subbands, "--blocks", BLOCKS,
                      "--cov-every", cov_every, "--rate", 500)
    assert bench.finish(feed).returncode == 0
    stats = bench.stats_when(lambda stats: stats["blocks_in"] == BLOCKS and stats["settings"] > 0)
    assert stats["blocks_out"] > 0 and stats["subbands_fallback"] == 0


def counted(bench, **settings):
    return bench.daemon(128, chains=8, env=COUNTING, **settings)


def counts(log):
    return map(int, re.search(r"calls by zeromq: (\d+), by others: (\d+)", log).groups())


@pytest.mark.parametrize("source, workers, kind, subbands", [
    ("covariance", 0, "ecsi", 273), ("covariance", 1, "csi", 273), ("tracked", 0, "csi", 273),
    ("instant", 0, "csi", 1)])
def test_the_block_thread_neither_allocates_nor_locks(bench, source, workers, kind, subbands):
    daemon = counted(bench, analog=f'source = "{source}";', precoder="budget_us = 100000;",
                     more=f"realtime = {{ workers = {workers}; }};")
    bench.subscribe(bench.out, queue=1)
    serve(bench, kind, subbands)
    log = bench.stop(daemon)
    by_zeromq, by_others = counts(log)
    assert by_zeromq > 0 and by_others == 0, log


@pytest.mark.parametrize("output", ['weights = "bfp";', 'format = "gr-pdu"; weights = "int16";'])
def test_nor_does_it_for_other_output_formats(bench, output):
    daemon = counted(bench, more=f"output = {{ {output} }};")
    bench.subscribe(bench.out, queue=1)
    serve(bench, "csi", subbands=16)
    by_zeromq, by_others = counts(bench.stop(daemon))
    assert by_zeromq > 0 and by_others == 0


@pytest.mark.parametrize("form, frames", [
    ("hbf", lambda block: [native(block, scale=1e-3)]), ("gr-pdu", lambda block: [pdu(block)]),
    ("gr-stream", lambda block: [block[:1].tobytes(), block[1:].tobytes()])])
def test_nor_does_it_for_other_input(bench, form, frames):
    link = Link(bench, gnuradio(form, "conjugate = true;"), env=COUNTING,
                more='analog = { source = "tracked"; };')
    estimator = link.estimator()
    for block in blocks(40):
        for frame in frames(block):
            estimator.send(frame)
        link.weights()
    by_zeromq, by_others = counts(link.stop())
    assert by_zeromq > 0 and by_others == 0


def test_the_counter_sees_openblas_lock_its_buffers(bench):
    daemon = counted(bench, analog='source = "instant";')
    serve(bench, "csi", subbands=2, cov_every=0)
    log = bench.stop(daemon)
    assert list(counts(log))[1] > 0 and re.search("pthread_mutex_lock from .*blas", log)


def test_a_carrier_needs_under_32_mb(bench):
    daemon = bench.daemon(128, chains=8)
    front_end = bench.subscribe(bench.out)
    serve(bench, "ecsi")
    front_end.recv()
    status = pathlib.Path(f"/proc/{daemon.pid}/status").read_text()
    assert int(re.search(r"VmHWM:\s+(\d+) kB", status)[1]) < 32000
