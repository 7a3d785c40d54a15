"""Completion, by pressing keys in an interactive bash."""

import os
import pathlib
import pty
import subprocess

import pytest
from programs import HBF, HBFD, SOURCE, commands, options_of


@pytest.fixture
def offers(tmp_path):
    for name in "channel.npy", "lab.conf", "two words.npy":
        (tmp_path / name).touch()
    (tmp_path / "lab").mkdir()
    terminal, far_end = pty.openpty()
    reading, writing = os.pipe()
    bash = subprocess.Popen(
        ["bash", "--norc", "-i"], stdin=far_end, stdout=far_end, stderr=far_end, cwd=tmp_path,
        pass_fds=[writing], start_new_session=True,
        env=os.environ | {"PATH": f"{pathlib.Path(HBF).parent}:{os.defpath}", "TERM": "dumb",
                          "INPUTRC": os.devnull, "HISTFILE": os.devnull, "PS1": "ready>"})
    os.close(far_end)
    os.close(writing)

    def enter(keys):
        shown = b""
        while not shown.endswith(b"ready>"):
            shown += os.read(terminal, 4096)
        os.write(terminal, keys.encode() + b"\n")

    def ask(line):
        """ESC * puts every completion on the line, and Ctrl-A then puts a command before it."""
        enter(f"{line}\x1b*\x01say ")
        return set(answers.readline().rstrip("\n").split("|")[len(line.split(" ")) - 1:]) - {""}

    enter(f". /usr/share/bash-completion/bash_completion; . '{SOURCE}/tools/package/completion.sh';"
          f' say() {{ local IFS="|"; echo "$*" >&{writing}; }}')
    with open(reading) as answers:
        yield ask
    bash.kill()
    bash.wait()
    os.close(terminal)


def test_every_command_and_option_is_offered(offers):
    assert offers("hbf ") == set(commands())
    assert offers("hbf --") == {"--help", "--version"}
    assert offers("hbfd --") == offers(f"{HBFD} ") == options_of(HBFD)
    assert offers("hbf monitor ") == offers("hbf monitor --")
    for command in commands():
        assert offers(f"hbf {command} --") == options_of(HBF, command) | {"--help"}


def test_values_are_offered(offers):
    for line, expected in {
        "hbf demo --modulation ": {"qpsk", "qam16", "qam64", "qam256"},
        "hbf demo --connection=d": {"--connection=dynamic"},
        "hbf solve --method om": {"omp", "omp-angles"},
        "hbf bench --only s": {"sockets"},
        "hbf sim --connection full,d": {"full,dynamic"},
        "hbf sim fig": {"figure1", "figure2"},
        "hbf solve ch": {"channel.npy"},
        "hbf feed --loop tw": {"two words.npy"},
        "hbf solve --out la": {"lab"},
        "hbfd -c lab.": {"lab.conf"},
        "hbfd --check --config lab.": {"lab.conf"},
        "hbf demo --chains ": set(),
        "hbf nonsense ": set(),
    }.items():
        assert {offer.rstrip("/") for offer in offers(line)} == expected, line
