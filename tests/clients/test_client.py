"""The Python package's sockets, against the real daemon unless the order of messages matters."""

import hbf
import numpy as np
import pytest
import zmq
from conftest import PATIENCE_S
from scene import gaussian

CSI = gaussian(3, 2, 32)


def connect(bench):
    return hbf.Client(bench.csi, bench.out, bench.stats, timeout=PATIENCE_S)


def assert_rate_is_the_daemons(daemon, weights, csi=CSI, within=1e-3):
    power = abs(csi @ weights.precoder.swapaxes(1, 2)) ** 2
    signal = power.diagonal(axis1=1, axis2=2)
    rate = np.log2(1 + signal / (power.sum(axis=2) - signal + 0.1)).sum(axis=1).mean()
    assert rate > 5 and rate == pytest.approx(daemon.stats()["sum_rate"], rel=within)


@pytest.mark.parametrize("connection", ["full", "dynamic"])
def test_weights_come_with_the_setting_that_they_are_for(bench, connection):
    bench.daemon(chains=f'4; connection = "{connection}"', more="cell = 3;")
    with connect(bench) as daemon:
        spread = daemon.setting()
        setting = daemon.steer(CSI)
        first, second = daemon.solve(CSI), daemon.solve(CSI)
        assert spread.epoch < setting.epoch == second.setting.epoch == daemon.setting().epoch
        assert (first.block, second.block, second.user_ids, second.left_out) == (0, 1, (0, 1), ())
        assert_rate_is_the_daemons(daemon, second)
        assert (setting.codes == hbf.OPEN).sum() == (96 if connection == "dynamic" else 0)


def test_ecsi_is_answered_through_an_old_setting(bench):
    bench.daemon()
    with connect(bench) as daemon:
        old = daemon.steer(CSI)
        daemon.steer(gaussian(2, 32, seed=2))
        weights = daemon.solve(CSI @ old.matrix, through=old)
        assert weights.setting.epoch == old.epoch < daemon.setting().epoch
        assert_rate_is_the_daemons(daemon, weights)


def test_a_pending_setting_waits_for_its_block(bench):
    bench.daemon(analog="lead_blocks = 3;")
    with connect(bench) as daemon:
        spread = daemon.solve(CSI).setting
        pending = daemon.steer(CSI)
        epochs = [(daemon.setting().epoch, daemon.solve(CSI).setting.epoch) for _ in range(4)]
        assert epochs == 3 * [(spread.epoch,) * 2] + [(pending.epoch,) * 2]


def test_a_declined_steering_returns_the_setting_that_stays(bench):
    bench.daemon(analog="min_gain = 0.5;")
    with connect(bench) as daemon:
        assert daemon.steer(CSI).epoch == daemon.steer(CSI).epoch
        assert daemon.stats()["settings_declined"] == 1


def test_records_noise_and_dropouts_reach_the_daemon(bench):
    bench.daemon(analog='source = "instant";')
    with connect(bench) as daemon:
        weights = daemon.solve(CSI, records=hbf.Records(priorities=[1, 0], user_ids=[70, 80]))
        assert weights.values[:, 0].any() and not weights.values[:, 1].any()
        assert daemon.stats()["user_ids"] == [70, 80] and not weights.dropouts
        assert daemon.solve(np.where(np.arange(32) == 5, np.nan, CSI[0]), noise=1e6).dropouts
        assert daemon.stats()["sum_rate"] < 0.01


@pytest.mark.parametrize("output, within", [
    ('weights = "int16";', 1e-3), ('weights = "bfp"; bfp_bits = 11;', 0.01)])
def test_integer_formats_go_both_ways(bench, output, within):
    bench.daemon(analog='source = "instant";', more=f"output = {{ {output} }};")
    with connect(bench) as daemon:
        weights = daemon.solve(CSI, format=hbf.Format.INT16)
        assert_rate_is_the_daemons(daemon, weights, within=within)


def test_a_calibrated_array_reports_its_matrix_and_who_is_left_out(bench):
    bench.daemon(chains=2, analog='source = "instant";', more='calibration = { sense = "lag"; };')
    csi = gaussian(1, 3, 32) * np.array([[1], [0.01], [1]])
    with connect(bench) as daemon:
        weights = daemon.solve(csi, records=hbf.Records(user_ids=[70, 80, 90]))
        assert (weights.user_ids, weights.left_out) == ((70, 80, 90), (80,))
        assert_rate_is_the_daemons(daemon, weights, csi)


def test_a_refusal_names_its_reason_and_the_client_goes_on(bench):
    bench.daemon(precoder="max_users = 2;")
    with connect(bench) as daemon:
        for call, reason in [(lambda: daemon.solve(gaussian(3, 32)), "limit"),
                             (lambda: daemon.steer(0 * CSI), "no_signal"),
                             (lambda: daemon.solve(CSI * np.nan), "not_finite")]:
            with pytest.raises(hbf.Refused, match=reason) as refusal:
                call()
            assert refusal.value.reasons == (reason,)
        with pytest.raises(hbf.BadMessage, match="32 antennas on its last axis"):
            daemon.solve(CSI.T)
        assert_rate_is_the_daemons(daemon, daemon.solve(CSI))


def test_each_new_client_gets_its_first_block(bench):
    bench.daemon()
    for _ in range(10):
        with connect(bench) as daemon:
            assert daemon.solve(CSI).block == 0


def test_the_halves_outlive_a_restart(bench):
    with hbf.Estimator(bench.csi, timeout=PATIENCE_S) as estimator:
        for block in range(2):
            process = bench.daemon()
            with hbf.FrontEnd(bench.out, timeout=PATIENCE_S) as front_end:
                front_end.wait_until_subscribed()
                sent = estimator.send_csi(CSI)
                weights = front_end.receive()
            assert (weights.block, weights.time_ns) == (block, sent.time_ns)
            bench.stop(process)


def test_closing_an_estimator_delivers_what_it_sent(bench):
    bench.daemon()
    with hbf.Estimator(bench.csi, timeout=PATIENCE_S) as estimator:
        for _ in range(20):
            estimator.send_csi(gaussian(256, 4, 32))
    assert bench.stats_when(lambda stats: stats["blocks_in"] == 20)["rejected"] == 0


def test_a_front_end_passes_over_other_cells_and_unknown_settings(bench):
    with hbf.FrontEnd(bench.out, timeout=PATIENCE_S) as front_end:
        out = bench.socket(zmq.XPUB)
        out.bind(bench.out)
        out.recv()
        codes, matrix = np.zeros((32, 4), int), gaussian(32, 4)
        for message in [
                hbf.Message("RF", codes, epoch=5, states=4, records=hbf.Records(matrix=matrix)),
                hbf.Message("RF", codes, epoch=6, states=4, cell=1),
                *(hbf.Message("BB", gaussian(1, 2, 4), epoch=epoch) for epoch in (6, 5))]:
            out.send(hbf.pack(message))
        assert np.array_equal(front_end.receive().setting.matrix, matrix)
        assert front_end.discarded == 1


def test_stats_come_from_a_daemon_that_connects(bench):
    endpoint, bench.stats = bench.stats, ">" + bench.stats
    bench.daemon()
    assert hbf.stats("@" + endpoint, timeout=PATIENCE_S)["antennas"] == 32


def test_each_wait_ends_and_names_the_key_to_check(bench):
    with pytest.raises(hbf.Timeout, match="sockets.stats"):
        hbf.Client(bench.csi, bench.out, bench.stats, timeout=0.05)
    with pytest.raises(hbf.Timeout, match="sockets.stats"):
        hbf.stats("@" + bench.stats, timeout=0.05)
    with hbf.Estimator(bench.csi, timeout=0.05) as estimator:
        with pytest.raises(hbf.Timeout, match="sockets.csi"):
            estimator.send_csi(CSI)
    with hbf.FrontEnd(bench.out, timeout=0.05) as front_end:
        with pytest.raises(hbf.Timeout, match="sockets.out"):
            front_end.receive()
    with pytest.raises(hbf.Error, match="cannot bind"):
        hbf.Estimator(f"ipc://{bench.folder}/absent/c")
