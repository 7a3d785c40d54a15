"""hbf sim: its statistics, its files, and the paper's figures."""

import csv
import os
import pty
import select
import signal
import subprocess
import xml.etree.ElementTree as xml

import numpy as np
import pytest

SVG = "{http://www.w3.org/2000/svg}"
SMALL = ["--antennas", 8, "--users", 2, "--snr-db", "0,10"]
ONE_RAY = ["--users", 1, "--paths", 1, "--antennas", 64]
CONNECTIONS = ["full", "dynamic", "fixed"]


def command(folder, *words):
    return [os.environ["HBF"], "sim", "--out", folder, *map(str, words)]


def sim(folder, *words):
    done = subprocess.run(command(folder, *words), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def rows(folder, name="snr", **wanted):
    with open(folder / f"{name}.csv", newline="") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def column(found, name="sum_rate"):
    assert found
    return np.array([float(row[name]) for row in found])


def margins(found):
    return (column(found, "ci95_high") - column(found, "ci95_low")) / 2


def rayleigh_rate(gain):
    """The mean and the deviation of log2(1 + gain x), for x exponential with mean 1."""
    rates = np.log2(1 - gain * np.log((np.arange(10 ** 6) + 0.5) / 10 ** 6))
    return rates.mean(), rates.std()


def test_only_the_seed_changes_the_files(tmp_path):
    def files(*words):
        sim(tmp_path, "figure1", *SMALL, "--trials", 30, *words)
        return [(tmp_path / name).read_bytes() for name in ("figure1.csv", "figure1.svg")]
    alone = files("--threads", 1)
    assert files("--threads", 3) == alone
    assert files("--seed", 2)[0] != alone[0]


def test_a_point_does_not_depend_on_its_neighbours(tmp_path):
    sim(tmp_path, *SMALL, "--trials", 10, "--analog", "instant,covariance")
    among_others = rows(tmp_path, curve="refined-Cov", snr_db="10")
    sim(tmp_path, *SMALL, "--trials", 10, "--analog=covariance", "--method=refined", "--snr-db=10")
    assert rows(tmp_path) == among_others


def test_one_ray_gives_the_rayleigh_rate(tmp_path):
    sim(tmp_path, *ONE_RAY, "--phase-states", 0, "--snr-db", "-20,10", "--trials", 2000,
        "--antennas", 16, "--analog", "instant,covariance")
    assert len(rows(tmp_path)) == 10
    for row in rows(tmp_path):
        mean, deviation = rayleigh_rate(16 * 10 ** (float(row["snr_db"]) / 10))
        assert margins([row])[0] == pytest.approx(1.96 * deviation / 2000 ** 0.5, rel=0.1)
        assert float(row["sum_rate"]) == pytest.approx(mean, abs=2 * margins([row])[0])


def test_rounded_phases_lose_the_known_gain(tmp_path):
    sim(tmp_path, "states", *ONE_RAY, "--method", "subspace", "--connection", "full",
        "--states", "0,4,2", "--snr-db", 30, "--trials", 300)
    found = rows(tmp_path, "states")
    assert [row["phase_states"] for row in found] == ["2", "4", "inf"]
    losses = column(found)[:2] - column(found)[2]
    assert losses == pytest.approx(2 * np.log2(np.sinc([1 / 2, 1 / 4])), rel=0.1)


def test_intervals_are_students(tmp_path):
    """A longer run starts with the same channels, so the means give each sample away."""
    quantiles = {2: 12.706, 3: 4.303, 4: 3.182, 5: 2.776, 6: 2.571, 7: 2.447, 8: 2.365}
    samples = []
    for trials, quantile in quantiles.items():
        sim(tmp_path, "--method", "subspace", "--snr-db", 10, "--trials", trials)
        mean, margin = column(rows(tmp_path))[0], margins(rows(tmp_path))[0]
        samples = samples + [trials * mean - sum(samples)] if samples else [
            mean - margin / quantile, mean + margin / quantile]
        assert margin == pytest.approx(quantile * np.std(samples, ddof=1) / trials ** 0.5, rel=2e-3)


def test_intervals_shrink_with_trials(tmp_path):
    def run(trials):
        printed = sim(tmp_path, *SMALL, "--method", "subspace", "--trials", trials).stdout
        found = rows(tmp_path, trials=str(trials))
        line = next(line for line in printed.splitlines() if "subspace" in line)
        assert list(map(float, line.split()[2:])) == pytest.approx(
            [*column(found), max(margins(found))], abs=0.0051)
        return margins(found)
    assert run(100) / run(1600) == pytest.approx(4, rel=0.25)


@pytest.mark.parametrize("text, points", [
    ("5", [5]), ("10,-5,10", [-5, 10]), ("20:-10:0,25", [0, 10, 20, 25]), ("0:4:10", [0, 4, 8]),
    ("-0.3:0.1:0.1", [-0.3, -0.2, -0.1, 0, 0.1]), ("-100:1:100", list(range(-100, 101)))])
def test_snr_lists(tmp_path, text, points):
    sim(tmp_path, *SMALL, "--trials", 2, "--snr-db", text)
    assert list(column(rows(tmp_path, curve="refined"), "snr_db")) == points
    plot = (tmp_path / "snr.svg").read_text()
    assert "nan" not in plot and "inf" not in plot


def test_plot_shows_the_csv(tmp_path):
    sim(tmp_path, *SMALL, "--method", "subspace", "--snr-db", "0,10,30", "--trials", 20)
    plot = xml.parse(tmp_path / "snr.svg").getroot()
    assert {"SNR (dB)", "Sum rate (bit/s/Hz)"} < {text.text for text in plot.iter(SVG + "text")}
    line = next(path for path in plot.findall(SVG + "path") if path.get("class"))
    drawn = np.array([point.split() for point in line.get("d")[1:].replace("h0", "").split("L")],
                     float)
    for place, name, anchor, baseline in (0, "snr_db", None, 0), (1, "sum_rate", "end", 4):
        ticks = [(float(text.get("xy"[place])) - baseline, float(text.text))
                 for text in plot.findall(SVG + "text")
                 if text.get("text-anchor") == anchor and text.text.isdigit()]
        read_off = np.polyval(np.polyfit(*zip(*ticks), 1), drawn[:, place])
        assert read_off == pytest.approx(column(rows(tmp_path), name), abs=0.1)


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    assert not sim(folder, "paper", "--trials", 3, "--snr-db", "0,20").stderr
    return folder


@pytest.mark.parametrize("name, sizes, phased", [
    ("figure1", "antennas 32, chains 4, users 4, paths 4", "Phased ZF"),
    ("figure2", "antennas 128, chains 8, users 4, paths 2", "Phased ZF (4 chains)")])
def test_figures_have_every_curve(paper, name, sizes, phased):
    curves = {(wiring, method + source) for wiring in CONNECTIONS
              for method in ("Proposed", "refined") for source in ("", "-Cov")}
    curves |= {("full", method) for method in (
        "OMP (true angles)", "OMP (grid)", "FC (5 chains)", "Hui et al.", phased)}
    curves |= {("fixed", "Hui et al."), ("", "WMMSE (fully digital)")}
    for found in rows(paper, name), rows(paper, "table1", setup=name):
        assert {(row["connection"], row["curve"]) for row in found} == curves

    plot = xml.parse(paper / f"{name}.svg").getroot()
    legend = [text.text for text in plot.find(SVG + "g[@id='legend']").iter(SVG + "text")]
    assert sorted(legend) == sorted({label for _, label in curves})
    assert f"{sizes}, subbands 1, continuous phases" in "".join(plot.itertext())

    rates = column(rows(paper, name)).reshape(-1, 2)
    assert (rates <= 1.001 * rates[0]).all() and (rates[:, 1] > rates[:, 0]).all()
    full, dynamic, fixed = (column(rows(paper, name, curve="refined", connection=wiring))
                            for wiring in CONNECTIONS)
    assert (full > dynamic).all() and (dynamic > fixed).all()


def test_timing_table_is_consistent(paper):
    text = (paper / "table1.txt").read_text()
    for name in "figure1", "figure2":
        found = rows(paper, "table1", setup=name)
        unit = column(rows(paper, "table1", setup=name, connection="full", curve="Proposed"),
                      "median_ms")
        assert column(found, "median_ratio") == pytest.approx(column(found, "median_ms") / unit,
                                                              rel=1e-4)
        assert all(f"{row['curve']} " in text for row in found)
        assert (column(found, "ci95_low") <= column(found, "mean_ms")).all()


def test_a_figure_at_other_sizes_names_what_it_leaves_out(tmp_path):
    done = sim(tmp_path, "figure2", "--antennas", 2, "--users", 2, "--trials", 2, "--snr-db", 0)
    assert "leaves out FC (3 chains)" in done.stderr and "antennas 2, chains 2" in done.stdout
    assert not rows(tmp_path, "figure2", curve="FC (3 chains)")


def test_ctrl_c_under_the_bar_keeps_earlier_files(tmp_path):
    sim(tmp_path, *SMALL, "--trials", 2)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    screen, terminal = pty.openpty()
    process = subprocess.Popen(command(tmp_path, "--trials", 10 ** 6), stderr=terminal,
                               env={**os.environ, "TERM": "xterm"})

    def await_text(text):
        seen = b""
        while text not in seen:
            assert select.select([screen], [], [], 60)[0]
            seen += os.read(screen, 4096)
    try:
        await_text(b" of 1000000")
        process.send_signal(signal.SIGINT)
        await_text(b"snr was not written")
        assert process.wait(60) == 1
    finally:
        process.kill()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("words, text", [
    ("figure3", "unknown experiment 'figure3'"),
    ("figure1 --method hui", "--method does not apply to figure1"),
    ("table1 --threads 2", "--threads does not apply to table1"),
    ("--states 4", "--states does not apply to snr"),
    ("--method refined,best", "does not know 'best'; it knows: refined subspace"),
    ("--method refined,", "does not know ''"),
    ("--method hui --connection dynamic", "cannot run hui"),
    ("--method fc --analog covariance", "cannot steer on a covariance"),
    ("--chains 33", "more chains than antennas"),
    ("paper --chains 33", "more chains than antennas"),
    ("--phase-states 1", "2 or more"),
    ("states --states 0,1", "2 or more"),
    ("states --states 2.5", "integers"),
    ("states --snr-db 0,10", "one number"),
    ("--trials 1", "from 2"),
    ("--snr-db 0:0.01:30", "at most 256"),
    *((f"--snr-db {text}", "FIRST:STEP:LAST") for text in (
        "0:10", "0:0:10", "10:1:0", "0:1:2:3", "1,,2", "nan", "101", "5dB"))])
def test_bad_flags_write_nothing(tmp_path, words, text):
    done = subprocess.run(command(tmp_path / "out", *words.split()), capture_output=True, text=True)
    assert done.returncode == 2 and text in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_folder_that_cannot_be_written_stops_the_run_at_once(tmp_path):
    (tmp_path / "snr.svg").mkdir()
    done = subprocess.run(command(tmp_path, "--trials", 10 ** 8), capture_output=True, text=True,
                          timeout=60)
    assert done.returncode == 1 and "it is a folder" in done.stderr
    assert os.listdir(tmp_path) == ["snr.svg"]
