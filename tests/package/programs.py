"""What the tests of the package share."""

import os
import pathlib
import re
import subprocess

SOURCE = pathlib.Path(__file__).resolve().parents[2]
HBF, HBFD = os.environ["HBF"], os.environ["HBFD"]


def output(*words, env=None, **options):
    """Of a command that must succeed. `env` adds to the environment."""
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=600,
                          env=os.environ | (env or {}), **options)
    assert done.returncode == 0, f"{done.args}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def commands():
    names = re.findall(r"^  (\w+)", output(HBF, "--help"), re.MULTILINE)
    assert {"demo", "status"} < set(names)
    return names


def options_of(*command):
    return set(re.findall(r"^ {2,6}(?:-\w, )?(--[\w-]+)", output(*command, "--help"), re.MULTILINE))
