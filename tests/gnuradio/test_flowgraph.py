"""The example flowgraph, compiled by grcc and run without a display against the real daemon."""

import itertools
import json
import os
import pathlib
import shutil
import subprocess
import sys
import threading

import numpy as np
import pytest
from conftest import PATIENCE_S

HERE = pathlib.Path(__file__).parent
EXAMPLE = HERE.parents[1] / "tools/gnuradio/hbf_link"
NOISE_EVM = 0.1  # unit symbols, and a noise power of 0.01
RUNS = 10  # more than the flowgraph's buffers hold


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("flowgraph"))
    made = {**os.environ, "HOME": folder, "XDG_RUNTIME_DIR": folder, "PYTHONPATH": folder,
            "QT_QPA_PLATFORM": "offscreen"}
    subprocess.run([sys.executable, shutil.which("grcc"), "-o", folder, f"{EXAMPLE}.grc"], env=made,
                   check=True, timeout=2 * PATIENCE_S)
    return made


def start(bench, environment, input_keys=""):
    """Returns the flowgraph's process, and its meter's readings until patience ends."""
    config = EXAMPLE.with_suffix(".conf").read_text().replace("users", f"{input_keys} users")
    (bench.folder / "hbfd.conf").write_text(f"""{config}
        sockets = {{ csi = "{bench.csi}"; out = "{bench.out}"; stats = "{bench.stats}"; }};""")
    bench.start("--config", bench.folder / "hbfd.conf", program=os.environ["HBFD"])
    flowgraph = bench.start("-B", HERE / "metered_flowgraph.py", "--csi", bench.csi, "--out",
                            bench.out, program=sys.executable, env=environment,
                            stdin=subprocess.PIPE)
    watchdog = threading.Timer(PATIENCE_S, flowgraph.kill)
    watchdog.daemon = True
    watchdog.start()

    def readings():
        yield from (json.loads(line) for line in flowgraph.stdout if line.startswith("{"))
        pytest.fail(f"the flowgraph ended: {flowgraph.stderr.read()}")
    return flowgraph, readings()


def settled_evm(readings, angle):
    """Each user's, over the first RUNS in a row in which QPSK is clear."""
    clear = []
    while len(clear) < RUNS:
        reading = next(readings)
        is_clear = reading["angle"] == angle and max(reading["evm"]) < 2 * NOISE_EVM
        clear = clear + [reading["evm"]] if is_clear else []
    return np.median(clear, axis=0)


def test_both_users_receive_their_symbols_and_follow_a_move(bench, environment):
    flowgraph, readings = start(bench, environment)
    assert settled_evm(readings, 35) == pytest.approx([NOISE_EVM] * 2, rel=0.1)
    print(10, file=flowgraph.stdin, flush=True)
    assert settled_evm(readings, 10) == pytest.approx([NOISE_EVM] * 2, rel=0.1)
    stats = bench.stats_when(lambda stats: True)
    assert (stats["users"], stats["rejected"]) == (2, 0)
    flowgraph.terminate()
    assert bench.finish(flowgraph).returncode == 0


def test_mirrored_weights_reach_neither_user(bench, environment):
    _, readings = start(bench, environment, "conjugate = true;")
    assert np.min([each["evm"] for each in itertools.islice(readings, 2 * RUNS)]) > 0.8
