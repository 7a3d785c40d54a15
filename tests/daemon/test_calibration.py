"""The daemon behind imperfect hardware. What goes on air is worked out here, from the published
codes and a model of the hardware that shares no code with the daemon."""

import os
import pathlib
import re

import numpy as np
import pytest
import zmq
from support.exchange import unpack, weights_of
from support.input_link import covariance, native

ANTENNAS, CHAINS, STATES, SUBBANDS, NOISE, OPEN = 32, 4, 64, 2, 0.1, 0xFFFF
STEPS = np.exp(2j * np.pi * np.arange(STATES) / STATES)


def channels(count, users=4):
    """c[block, subband, user, antenna] of three paths to each user, none at broadside."""
    rng = np.random.default_rng(1)
    angles = rng.uniform(-1.2, 1.2, (count, users, 3, 1))
    gains = rng.normal(size=(count, SUBBANDS, users, 3, 2)) @ [1, 1j] / np.sqrt(6)
    return np.einsum("bskp,bkpn->bskn", gains,
                     np.exp(-1j * np.pi * np.arange(ANTENNAS) * np.sin(angles)))


def errors(shape, degrees, decibels, seed=2):
    rng = np.random.default_rng(seed)
    return 10 ** (rng.uniform(-decibels, decibels, shape) / 20) * np.exp(
        1j * np.radians(rng.uniform(-degrees, degrees, shape)))


def table(bench, key, axes, values):
    """Writes a file beside the configuration, and returns the setting that names it."""
    rows = [",".join(map(str, [*index, np.angle(value, deg=True), 20 * np.log10(abs(value))]))
            for index, value in np.ndenumerate(values)]
    (bench.folder / f"{key}.csv").write_text("\n".join([f"{axes},phase_deg,gain_db", *rows]))
    return f'{key} = "{key}.csv";'


class Radio:
    """An estimator and an array whose true entries of F are response[antenna, chain, code]."""

    def __init__(self, bench, response=STEPS, calibration="", source="instant", **settings):
        self.bench, self.block, self.codes = bench, 0, {}
        self.response = np.broadcast_to(response, (ANTENNAS, CHAINS, STATES))
        self.estimator = bench.socket(zmq.XPUB)
        self.estimator.bind(bench.csi)
        self.daemon = bench.daemon(ANTENNAS, f'source = "{source}";', CHAINS,
                                   more=f"calibration = {{ {calibration} }};", **settings)
        self.front_end = bench.subscribe(bench.out)

    def __enter__(self):
        self.estimator.recv()
        self.hear(lambda message: True)
        return self

    def __exit__(self, *_):
        self.bench.stop(self.daemon)
        self.front_end.close()
        self.estimator.close()

    def hear(self, wanted):
        def take():
            message = unpack(self.front_end.recv())[0]
            if message.kind == b"RF  ":
                codes = np.frombuffer(message.payload, "<u2")
                self.codes[message.epoch] = codes.reshape(ANTENNAS, CHAINS)
            return wanted(message) and message
        return self.bench.until(take)

    def matrix(self, epoch):
        codes = self.codes[epoch]
        entries = np.take_along_axis(self.response, codes[..., None] % STATES, 2)[..., 0]
        return np.where(codes == OPEN, 0, entries)

    def steer(self, estimate):
        known = max(self.codes)
        self.estimator.send(native(covariance(estimate), "COV"))
        return self.hear(lambda message: message.epoch > known).epoch

    def precode(self, estimate, epoch=0, ids=None):
        """Of ECSI if there is an epoch. Returns w[subband, user, chain] and the true F."""
        self.block += 1
        self.estimator.send(native(estimate, "ECSI" if epoch else "CSI", self.block, epoch,
                                   records=[] if ids is None else [(5, ids.astype("<u4"))]))
        answer = self.hear(lambda message: message.kind == b"BB  ")
        return weights_of(answer), self.matrix(answer.epoch)


def user_rates(channel, weights, matrix):
    received = abs(np.einsum("skn,nr,sjr->skj", channel, matrix, weights)) ** 2
    wanted = np.einsum("skk->sk", received)
    return np.log2(1 + wanted / (received.sum(2) - wanted + NOISE)).mean(0)


def antenna_powers(weights, matrix):
    """[subband, antenna]"""
    return (abs(weights @ matrix.T) ** 2).sum(1)


def mean_rate(radio, distort=lambda channel: channel, knows_hardware=True):
    rates = []
    with radio:
        for channel in channels(16):
            weights, matrix = radio.precode(distort(channel))
            if knows_hardware:
                assert np.allclose(antenna_powers(weights, matrix).sum(1), 0.9995, atol=0.0005)
            rates.append(user_rates(channel, weights, matrix).sum())
    return np.mean(rates)


@pytest.mark.parametrize("connection, method, axes", [
    ("full", "refined", "antenna,chain"), ("fixed", "refined", "antenna"),
    ("dynamic", "refined", "antenna,chain"), ("full", "subspace", "antenna")])
def test_offsets_and_a_table_restore_the_rate_of_ideal_hardware(bench, connection, method, axes):
    settings = {"array": f'connection = "{connection}";', "precoder": f'method = "{method}";'}
    offsets = errors((ANTENNAS, CHAINS)[:axes.count(",") + 1], 180, 0)
    responses = STEPS.conj() * errors(STATES, 4, 0.5)
    hardware = offsets.reshape(ANTENNAS, -1, 1) * responses
    files = table(bench, "offsets", axes, offsets) + table(bench, "table", "code", responses)
    ideal = mean_rate(Radio(bench, **settings))
    calibrated = mean_rate(Radio(bench, hardware, files, **settings))
    ignorant = mean_rate(Radio(bench, hardware, 'sense = "lag";', **settings), knows_hardware=False)
    print(f"ideal {ideal:.2f}, calibrated {calibrated:.2f}, without the files {ignorant:.2f}")
    assert calibrated > 0.99 * ideal and ignorant < 0.25 * ideal


@pytest.mark.parametrize("axes", ["antenna,code", "antenna,chain,code"])
def test_each_element_may_have_its_own_table(bench, axes):
    elements = (ANTENNAS, CHAINS)[:axes.count(",")]
    responses = errors((*elements, 1), 180, 0) * errors((*elements, STATES), 4, 0.5) * STEPS
    hardware = responses.reshape(ANTENNAS, -1, STATES)
    calibrated = mean_rate(Radio(bench, hardware, table(bench, "table", axes, responses)))
    assert calibrated > 0.99 * mean_rate(Radio(bench))


def test_shifters_that_lag_need_their_sense(bench):
    ideal = mean_rate(Radio(bench))
    assert mean_rate(Radio(bench, STEPS.conj(), 'sense = "lag";')) > 0.99 * ideal
    assert mean_rate(Radio(bench, STEPS.conj()), knows_hardware=False) < 0.25 * ideal


@pytest.mark.parametrize("connection", ["full", "fixed", "dynamic"])
def test_dead_antennas_are_open_and_the_rest_serve(bench, connection):
    array, dead = f'connection = "{connection}";', [0, 5, 6, 31]
    alive = ~np.isin(np.arange(ANTENNAS), dead)
    radio = Radio(bench, alive[:, None, None] * STEPS, f"dead_antennas = {dead};", array=array)
    rate = mean_rate(radio, lambda channel: np.where(alive, channel, 1000))
    for codes in radio.codes.values():
        assert np.array_equal((codes != OPEN).any(1), alive)
    assert rate > 0.9 * mean_rate(Radio(bench, array=array))


def test_reciprocity_turns_uplink_csi_into_the_downlink(bench):
    factors = errors(ANTENNAS, 180, 3)
    file = table(bench, "reciprocity", "antenna", factors)
    ideal = mean_rate(Radio(bench))
    corrected = mean_rate(Radio(bench, calibration=file), lambda channel: channel / factors)
    assert corrected == pytest.approx(ideal, rel=0.002)
    assert mean_rate(Radio(bench), lambda channel: channel / factors) < 0.25 * ideal


def test_reciprocity_holds_for_covariances_and_ecsi(bench):
    by_antenna, by_chain = errors(ANTENNAS, 180, 3), errors(CHAINS, 180, 3, seed=3)
    for_antennas = table(bench, "reciprocity", "antenna", by_antenna)
    for_chains = table(bench, "chain_reciprocity", "chain", by_chain)

    def rate(calibration, antenna_error=by_antenna, chain_error=by_chain):
        total = 0
        with Radio(bench, calibration=calibration, source="covariance") as radio:
            for channel in channels(4, users=2):
                epoch = radio.steer(channel / antenna_error)
                estimate = channel @ radio.matrix(epoch) / chain_error
                total += user_rates(channel, *radio.precode(estimate, epoch)).sum()
        return total
    ideal = rate("", 1, 1)
    assert rate(for_antennas + for_chains) == pytest.approx(ideal, rel=0.005)
    assert max(rate(for_antennas), rate(for_chains)) < 0.8 * ideal


@pytest.mark.parametrize("key", ["antenna_limit", "chain_limit"])
def test_a_limit_holds_on_air(bench, key):
    offsets = errors((ANTENNAS, CHAINS), 180, 3)
    file = table(bench, "offsets", "antenna,chain", offsets)

    def peaks(array):
        with Radio(bench, offsets[..., None] * STEPS, file, array=array) as radio:
            answers = [radio.precode(channel) for channel in channels(8)]
        return np.array([(antenna_powers(weights, matrix) if key == "antenna_limit"
                          else (abs(weights) ** 2).sum(1)).mean(0).max()
                         for weights, matrix in answers])
    limit = 0.7 * peaks("").min()
    limited = peaks(f"{key} = {limit:.9f};")
    assert limited.max() <= limit and limited.min() > 0.95 * limit


def test_a_priority_follows_its_user_from_row_to_row(bench):
    channel, ids = channels(1, users=3)[0], np.array([70, 4000000000, 9])
    precoder = "user_ids = [9, 123, 70]; priorities = [1.0, 1.0, 0.001];"
    with Radio(bench, precoder=precoder) as radio:
        for rows in ([0, 1, 2], [2, 0], [1, 2], [1, 2, 0]):
            answer = radio.precode(channel[:, rows], ids=ids[rows])
            assert list(user_rates(channel[:, rows], *answer) < 1) == list(ids[rows] == 70)
            assert bench.stats_when(lambda stats: True)["user_ids"] == list(ids[rows])


def test_those_left_out_are_the_users_with_no_weight(bench):
    channel, ids = channels(1, users=7)[0], np.arange(7) * 11 + 100
    channel[:, 2] *= 0.01
    with Radio(bench) as radio:
        weights, matrix = radio.precode(channel, ids=ids)
        left_out = bench.stats_when(lambda stats: True)["left_out"]
        silent = ~weights.any((0, 2))
        assert left_out == list(ids[silent]) and ids[2] in left_out
        assert (weights.any(2).sum(1) == CHAINS).all()
        assert (user_rates(channel, weights, matrix)[~silent] > 1).all()

        radio.precode(channel[:, :2], ids=ids[:2])
        assert bench.stats_when(lambda stats: True)["left_out"] == []


def check(bench, calibration, array=""):
    path = bench.folder / "check.conf"
    path.write_text(f"""array = {{ antennas = 4; chains = 2; phase_states = 4; {array} }};
        precoder = {{ noise = 1; }}; calibration = {{ {calibration} }};""")
    return bench.run("--check", "-c", path, program=os.environ["HBFD"], cwd="/")


def test_check_shows_what_version_1_files_hold(bench):
    done = bench.run("--check", "-c", pathlib.Path(__file__).with_name("version1.conf"),
                     program=os.environ["HBFD"])
    assert re.findall(r"^# calibration\.(.*), digest", done.stdout, re.M) == [
        "offsets: antennas 0 to 23, phase -170.8 to 177.3 deg, gain -1.49 to 1.34 dB",
        "table: codes 0 to 71, phase -178.6 to 173.9 deg, gain 0.00 to 0.00 dB",
        "reciprocity: antennas 1 to 24, phase -171.7 to 162.3 deg, gain -11.73 to 2.74 dB",
        "chain_reciprocity: chains 0 to 5, phase -151.7 to 160.8 deg, gain -0.72 to 1.44 dB"]


def test_fixed_subarrays_need_only_their_own_rows(bench):
    (bench.folder / "a.csv").write_text('antenna,chain,phase_deg,"x\ncell = 1;"\n'
                                        "1,1,5\n2,1,6\n3,2,7\n4,2,8\n")
    done = check(bench, 'offsets = "a.csv";', 'connection = "fixed";')
    assert done.returncode == 0 and done.stdout.endswith('columns not read: "x cell = 1;"\n')
    assert "a row is missing for antenna 1, chain 2" in check(bench, 'offsets = "a.csv";').stderr


@pytest.mark.parametrize("calibration, text", [
    ('offsets = "a.csv";', 'a.csv:3: calibration.offsets: "x" in the column "antenna" is not'),
    ('table = "none.csv";', "none.csv: calibration.table: cannot read it: No such file"),
    ('reciprocity = "pipe";', "pipe: calibration.reciprocity: not a regular file"),
    ("dead_antennas = [4];", "check.conf:2: calibration.dead_antennas: no such antenna"),
    ("dead_antennas = [0, 1, 2, 3];", "check.conf:2: calibration.dead_antennas: every antenna")])
def test_a_mistake_stops_the_check_and_the_daemon(bench, calibration, text):
    (bench.folder / "a.csv").write_text("antenna,phase_deg\n0,0\nx,0\n")
    os.mkfifo(bench.folder / "pipe")
    done = check(bench, calibration)
    assert (done.returncode, done.stdout) == (1, "") and f"{bench.folder}/{text}" in done.stderr
    done = bench.finish(bench.daemon(4, chains=2, more=f"calibration = {{ {calibration} }};"))
    assert done.returncode == 78 and text.split(": ", 1)[1] in done.stderr


def test_a_table_that_contradicts_the_sense_gets_a_warning(bench):
    for responses, warned in ((STEPS[::16], True), (STEPS[::16].conj(), False)):
        done = check(bench, 'sense = "lag";' + table(bench, "table", "code", responses))
        assert done.returncode == 0 and ("negate them" in done.stderr) == warned
