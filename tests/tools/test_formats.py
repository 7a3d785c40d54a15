"""hbf sim formats, against the closed form of rounding noise."""

import numpy as np
import pytest

from test_sim import column, rows, sim

SMALL = ["--antennas", 16, "--subbands", 4, "--trials", 20]


def losses(folder, *words):
    sim(folder, "formats", *SMALL, *words)
    found = rows(folder, "formats")
    return dict(zip((row["curve"] for row in found), column(found, "loss_percent")))


def test_each_bit_is_worth_6_db_where_rounding_is_all_the_noise(tmp_path):
    """One more bit of mantissa is then 2 bit/s/Hz for each of the 4 users."""
    lost = losses(tmp_path, "--snr-db", 100)
    sim(tmp_path, "snr", *SMALL, "--snr-db", 100, "--method", "refined")
    rate, = column(rows(tmp_path, "snr"))
    steps = -np.diff([lost[f"bfp {bits}"] for bits in range(8, 13)]) / 100 * rate
    assert steps == pytest.approx(2 * 4, rel=0.15)
    assert lost["int16"] == lost["bfp 16"]


def test_a_full_scale_costs_when_it_is_too_low_or_too_high(tmp_path):
    low, fitting, high = (losses(tmp_path, "--snr-db", 20, "--full-scale", scale)["int16"]
                          for scale in (0.02, 0, 1000))
    assert 0 < fitting < 0.01 and low > 10 and high > 10
