"""The stats socket only answers."""

import numpy as np
import pytest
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
        assert asker.recv_json() == {"error": "unknown request; expected 'stats' or 'beams'"}

    assert lasting_stats() == before
    again = link.precode(channel)
    assert again.epoch == weights.epoch and np.array_equal(again.payload, weights.payload)
    assert "reload" not in bench.stop(daemon)


@pytest.mark.parametrize("source", ["covariance", "instant"])
@pytest.mark.parametrize("sense", ["lead", "lag"])
def test_the_beams_are_those_that_were_published(bench, source, sense):
    bench.daemon(antennas=9, chains=2, array='connection = "dynamic";',
                 analog=f'source = "{source}";', more=f'calibration = {{ sense = "{sense}"; }};')
    link, channel, asker = Link(bench), rayleigh(1, 2, 2, 9), bench.socket(zmq.REQ)
    asker.connect(bench.stats)
    for steered in False, True:
        if steered:
            link.precode(channel) if source == "instant" else link.steer(covariance_of(channel))
        asker.send(b"beams")
        beams, published = asker.recv_json(), link.settings[max(link.settings)]
        assert (beams["epoch"] != link.first.epoch) == steered and beams["epoch"] == published.epoch
        assert (beams["antennas"], beams["chains"], beams["phase_states"]) == (9, 2, 64)
        codes = published.payload
        assert beams["codes"] == [None if code == 0xFFFF else code for code in codes]
        if sense == "lead":
            assert beams["matrix"] is None
        else:
            assert np.array(beams["matrix"], float).view(complex) == pytest.approx(
                np.exp(-2j * np.pi * codes / 64) * (codes != 0xFFFF), abs=1e-4)


def test_the_beams_keep_five_digits_at_any_gain_and_the_longest_codes(bench):
    gains_db = np.linspace(-100, 100, 1024)
    (bench.folder / "offsets.csv").write_text("antenna,phase_deg,gain_db\n" + "".join(
        f"{antenna},0,{gain}\n" for antenna, gain in enumerate(gains_db)))
    bench.daemon(antennas=1024, chains=8, array="phase_states = 65535;",
                 more='calibration = { offsets = "offsets.csv"; };')
    codes, asker = Link(bench).first.payload, bench.socket(zmq.REQ)
    asker.connect(bench.stats)
    asker.send(b"beams")
    beams = asker.recv_json()
    assert beams["codes"] == list(codes) and max(codes) > 9999
    expected = np.exp(2j * np.pi * codes / 65535) * np.repeat(10 ** (gains_db / 20), 8)
    assert np.array(beams["matrix"]).view(complex) == pytest.approx(expected, rel=6e-5, abs=0)
