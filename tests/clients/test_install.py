"""pip installs the Python package from its folder."""

import shutil
import sys

from scene import PROTO, assert_example_served


def test_the_example_runs_on_the_installed_package(bench):
    source, venv = bench.folder / "source", bench.folder / "venv"
    python = venv / "bin/python"
    shutil.copytree(PROTO / "python", source)  # pip builds inside the folder
    for program, *words in [
            (sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", venv),
            (python, "-m", "pip", "install", "--no-index", "--no-build-isolation",
             "--no-cache-dir", source)]:
        done = bench.run(*words, program=program)
        assert done.returncode == 0, done.stderr
    shutil.rmtree(source)

    assert list(venv.glob("lib/*/site-packages/hbf/py.typed"))
    version = bench.run("-c", "import importlib.metadata as m; print(m.version('hbf'))",
                        program=python).stdout.strip()
    bench.daemon()
    assert version == bench.stats_when(lambda stats: True)["version"]
    assert_example_served(bench.run("-I", PROTO / "examples/client.py", bench.csi, bench.out,
                                    bench.stats, program=python))
