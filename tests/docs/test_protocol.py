"""docs/protocol.md names the stats and the refusals that a real daemon gives, and no others."""

import json

import pytest
import zmq
from pages import code_spans, tables

STATS, BEAMS = tables("docs/protocol.md", "Stats")
[REFUSALS] = tables("docs/protocol.md", "Refusals")


@pytest.fixture
def ask(bench):
    bench.daemon()
    socket = bench.socket(zmq.REQ)
    socket.connect(bench.stats)

    def answer(request):
        socket.send(request)
        return json.loads(socket.recv())
    return answer


def names(table):
    return sorted(name for first, _ in table for name in code_spans(first))


def test_the_keys_of_stats(ask):
    assert names(STATS) == sorted(ask(b"stats"))


def test_the_row_of_an_object_names_its_members(ask):
    meanings = {name: meaning for first, meaning in STATS for name in code_spans(first)}
    objects = {key: value for key, value in ask(b"stats").items() if isinstance(value, dict)}
    del objects["rejected_by_reason"]  # which has a table of its own
    assert "digital_us" in objects
    for key, members in objects.items():
        assert members.keys() <= set(code_spans(meanings[key])), key


def test_the_keys_of_beams(ask):
    assert names(BEAMS) == sorted(ask(b"beams"))


def test_the_reasons_for_a_refusal(ask):
    assert names(REFUSALS) == sorted(ask(b"stats")["rejected_by_reason"])
