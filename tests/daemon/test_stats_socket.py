"""The stats socket only answers."""

import json

import numpy as np
import zmq
from conftest import HEADER, Link, covariance_of, rayleigh


def test_no_request_changes_anything(bench):
    daemon, channel = bench.daemon(), rayleigh(1, 2, 3, 32)
    link = Link(bench)
    weights = link.precode(channel)
    path = bench.configure(precoder="budget_us = 7000000;")  # a reload would show

    def lasting_stats():
        return {key: value for key, value in bench.stats_when(lambda stats: True).items()
                if key not in ("uptime_s", "block_age_s", "setting_age_s", "state", "connections")}
    before = lasting_stats()

    q = covariance_of(channel).astype("<c8").tobytes()
    covariance = HEADER.pack(b"HBF1", b"COV ", 0, 0, 0, 1, 0, 0, 0, 0, 32, 0, 0, 0, len(q), 0) + q
    asker = bench.socket(zmq.REQ)
    asker.connect(bench.stats)
    for request in ([b"reload"], [b"stop"], [b"reset"], [b""], [b"stats\0"], [b"stats", b"reset"],
                    [b'{"noise": 5}'], [path.read_bytes()], [covariance], [b"\x1b[2J%n\xff"],
                    [bench.setting(9, 0, np.zeros((32, 4)), 64)]):
        asker.send_multipart(request)
        assert json.loads(asker.recv()) == {"error": 'unknown request; expected "stats"'}

    assert lasting_stats() == before
    again = link.precode(channel)
    assert again.epoch == weights.epoch and np.array_equal(again.payload, weights.payload)
    assert "reload" not in bench.stop(daemon)
