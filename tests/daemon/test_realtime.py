"""The real-time controls, as the system sees them."""

import os
import pathlib
import re
import resource

import numpy as np
import pytest
import zmq

from conftest import HEADER, Link


def threads(daemon):
    tasks = pathlib.Path(f"/proc/{daemon.pid}/task").iterdir()
    return {(task / "comm").read_text().strip(): int(task.name)
            for task in sorted(tasks, key=lambda task: -int(task.name))}


def started(bench, keys, **options):
    daemon = bench.daemon(more=f"realtime = {{ {keys} }};", **options)
    bench.stats_when(lambda stats: True)
    return daemon


def answer(bench, channel, **settings):
    daemon = bench.daemon(channel.shape[2], chains=8, **settings)
    estimator = bench.socket(zmq.XPUB)
    estimator.bind(bench.csi)
    front_end = bench.subscribe(bench.out)
    estimator.recv()
    front_end.recv()
    estimator.send(HEADER.pack(b"HBF1", b"CSI ", 0, 0, 0, 1, 0, 0, *channel.shape, 0, 0, 0,
                               channel.nbytes, 0) + channel.tobytes())
    weights = bench.until(lambda: (m := bench.decode(front_end.recv())).kind == "BB" and m)
    stats = bench.stats_when(lambda stats: stats["blocks_out"])
    bench.stop(daemon)
    estimator.close()
    front_end.close()
    return weights, stats


def wide_channel():
    return np.random.default_rng(1).normal(size=(500, 8, 128)).astype("f4").view("c8")


def test_each_thread_runs_where_it_is_told(bench):
    first, last = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))
    daemon = started(bench, f"""block_cpus = [{first}]; io_cpus = [{last}]; workers = 1;
        analog_cpus = [{last}]; worker_cpus = [{last}]; control_cpus = [{first}];
        analog_yields = true;""")
    tasks = threads(daemon)
    for name, cpu in [("hbfd-block", first), ("ZMQbg/IO/0", last), ("hbfd-analog", last),
                      ("hbfd-worker", last), ("hbfd", first)]:
        assert os.sched_getaffinity(tasks[name]) == {cpu}, name
    assert os.sched_getscheduler(tasks["hbfd-analog"]) == os.SCHED_OTHER
    Link(bench).steer(np.eye(32))
    bench.until(lambda: os.sched_getscheduler(tasks["hbfd-analog"]) == os.SCHED_IDLE)
    assert "warning" not in bench.stop(daemon)


def test_priority_and_locked_memory_are_taken(bench):
    daemon = started(bench, "priority = 10; lock_memory = true;")
    link = Link(bench)
    link.steer(np.eye(32))
    link.steer(np.eye(32))
    tasks = threads(daemon)
    policies = {name: (os.sched_getscheduler(task), os.sched_getparam(task).sched_priority)
                for name, task in tasks.items()}
    status = pathlib.Path(f"/proc/{daemon.pid}/status").read_text()
    if "warning" in bench.stop(daemon):
        pytest.skip("this user may not have them")
    assert policies["hbfd-block"] == (os.SCHED_FIFO, 10)
    assert policies["ZMQbg/IO/0"] == (os.SCHED_FIFO, 11)
    assert policies["hbfd-analog"] == policies["hbfd"] == (os.SCHED_OTHER, 0)
    # The sanitizers make mlockall do nothing.
    assert int(re.search(r"VmLck:\s+(\d+)", status)[1]) > 0 or os.environ["HBF_SANITIZE"]


def test_what_is_refused_gets_a_warning(bench):
    def forbid():
        resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
        resource.setrlimit(resource.RLIMIT_MEMLOCK, (0, 0))

    # Limits do not bind root until it gives up these two capabilities.
    through = ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"] if os.geteuid() == 0 else []
    daemon = started(bench, "priority = 10; lock_memory = true; io_cpus = [1023];",
                     preexec_fn=forbid, through=through)
    assert bench.finish(bench.feed("--blocks", 3)).returncode == 0
    bench.stats_when(lambda stats: stats["blocks_out"])
    log = bench.stop(daemon)
    assert "warning: realtime.priority" in log and "warning: realtime.io_cpus" in log
    assert "warning: realtime.lock_memory" in log or os.environ["HBF_SANITIZE"]


def test_workers_and_busy_polling_change_no_weight(bench):
    channel = wide_channel()
    channel[64:200] = np.nan
    alone, alone_stats = answer(bench, channel)
    shared, stats = answer(bench, channel, more="realtime = { workers = 3; busy_poll_us = 2000; };")
    assert np.array_equal(alone.payload, shared.payload) and shared.flags == 1
    assert stats["sum_rate"] == pytest.approx(alone_stats["sum_rate"], rel=1e-5)


def test_a_block_over_its_budget_is_cut_short_and_counted(bench):
    _, ample = answer(bench, wide_channel(), precoder="budget_us = 100000000;")
    _, short = answer(bench, wide_channel(), precoder="budget_us = 1;")
    assert (ample["blocks_over_budget"], short["blocks_over_budget"]) == (0, 1)
    assert 0.5 * ample["sum_rate"] < short["sum_rate"] < ample["sum_rate"]
