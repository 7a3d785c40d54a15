"""A throwaway systemd, with a root, a network, mounts and control groups of its own.

It sees the host's /usr read-only. Its only units are the journal's and those under test, so none
of the host's start-up runs.
"""

import contextlib
import json
import os
import pathlib
import re
import shutil
import signal
import subprocess

import pytest

from conftest import PATIENCE_S
from manager import BUILD, install_units

OWN_UNITS = {
    "default.target": "[Unit]\nWants=systemd-journald.service\nAfter=systemd-journald.service\n",
    **{f"{name}.target": "[Unit]\n" for name in ("sysinit", "basic", "multi-user", "shutdown")}}
HOSTS_FILES = ["/usr", "/etc/alternatives", "/etc/ld.so.cache"]


def make_root(root):
    for folder in "usr", "etc/hbf", "etc/default", "etc/systemd/system", "var/lib":
        (root / folder).mkdir(parents=True)
    for name in "bin", "sbin", "lib", "lib64":
        (root / name).symlink_to(f"usr/{name}")
    shutil.copy("/etc/os-release", root / "etc")
    units = install_units(root, "/opt/hbf")
    (root / "opt/hbf/bin").mkdir()
    for name in "hbfd", "hbf":
        shutil.copy(BUILD / "bin" / name, root / "opt/hbf/bin")
    subprocess.run(["systemd-sysusers", f"--root={root}", "--inline", "u root 0"], check=True)
    subprocess.run(["systemd-sysusers", f"--root={root}", "-"], check=True,
                   input=(root / "opt/hbf/lib/sysusers.d/hbf.conf").read_bytes())
    for name in "systemd-journald.service", "systemd-journald.socket":
        shutil.copy(f"/lib/systemd/system/{name}", units)
    for name, text in OWN_UNITS.items():
        (units / name).write_text(text)


@contextlib.contextmanager
def own_control_groups(name):
    """Below the caller's, in the hierarchies by which systemd tracks processes."""
    mounts = pathlib.Path("/proc/self/mounts").read_text()
    memberships = pathlib.Path("/proc/self/cgroup").read_text()
    groups = []
    try:
        for kind, hierarchy in ("cgroup2 ", ""), (r"cgroup \S*name=systemd", "name=systemd"):
            if mount := re.search(rf"^\S+ (\S+) {kind}", mounts, re.M):
                own = re.search(rf"^\d+:{hierarchy}:(.*)", memberships, re.M)[1]
                group = pathlib.Path(f"{mount[1]}{own}/{name}")
                try:
                    group.mkdir()
                except OSError as error:
                    pytest.skip(f"no container can be made: {error}")
                groups.append(group)
        yield groups
    finally:
        for group in groups:
            for folder, _, _ in os.walk(group, topdown=False):
                os.rmdir(folder)


class Container:
    def __init__(self, pid):
        self.pid, self.root = pid, pathlib.Path(f"/proc/{pid}/root")

    def run(self, *words, check=True):
        done = subprocess.run(
            ["nsenter", f"--target={self.pid}", "--mount", "--net", "--pid", "--root", "--wd",
             *map(str, words)], env={"PATH": "/opt/hbf/bin:/usr/bin:/usr/sbin"}, text=True,
            capture_output=True, timeout=PATIENCE_S)
        assert done.returncode == 0 or not check, (
            done.stderr + self.run("journalctl", "--lines=30", check=False).stdout)
        return done

    def show(self, unit, key):
        return self.run("systemctl", "show", "--value", "--property", key, unit).stdout.strip()

    def journal(self, unit):
        """The priority and text of each line."""
        lines = self.run("journalctl", "--all", "--output=json", "--unit", unit).stdout.splitlines()
        return [(int(entry["PRIORITY"]), entry["MESSAGE"]) for entry in map(json.loads, lines)]

    def host_pid(self, unit):
        own = self.show(unit, "MainPID")
        return next(pid for pid in children(self.pid) if re.search(
            rf"^NSpid:.*\s{own}$", pathlib.Path(f"/proc/{pid}/status").read_text(), re.M))


def children(pid):
    return [int(child) for child in
            pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def find_systemd(nspawn):
    with contextlib.suppress(OSError):
        return next((pid for pid in children(nspawn.pid)
                     if os.path.exists(f"/proc/{pid}/root/run/systemd/journal/stdout")
                     and pathlib.Path(f"/proc/{pid}/comm").read_text() == "systemd\n"), None)


@contextlib.contextmanager
def booted(bench):
    if os.geteuid() != 0:
        pytest.skip("no container can be made: that takes root")
    root = bench.folder / "root"
    make_root(root)
    # A /run of its own keeps systemd-nspawn's notes off the host.
    nspawn = ["unshare", "--mount", "sh", "-c", 'mount -n -t tmpfs tmpfs /run && exec "$@"', "-",
              "systemd-nspawn", "--quiet", f"--directory={root}", "--private-network",
              "--register=no", "--keep-unit", "--link-journal=no", "--resolv-conf=off",
              "--timezone=off", "--console=pipe", *(f"--bind-ro={path}" for path in HOSTS_FILES),
              "--setenv=SYSTEMD_UNIT_PATH=/etc/systemd/system:/opt/hbf/lib/systemd/system",
              "--setenv=SYSTEMD_GENERATOR_PATH=/none", "--capability=CAP_IPC_LOCK"]

    with own_control_groups(bench.folder.name) as groups:
        def start(*words):
            return bench.start(*nspawn[1:], *words, program=nspawn[0], stdin=subprocess.DEVNULL,
                               preexec_fn=lambda: [(group / "cgroup.procs").write_text("0")
                                                   for group in groups])
        trial = bench.finish(start("true"))
        if trial.returncode != 0:
            pytest.skip(f"no container can be made: {trial.stderr}")
        process = start("--boot")
        try:
            bench.until(lambda: process.poll() is not None or find_systemd(process))
            assert process.poll() is None, process.communicate()
            container = Container(find_systemd(process))
            bench.until(lambda: container.run("systemctl", "is-active", "default.target",
                                              check=False).returncode == 0)
            yield container
        finally:
            for pid in children(process.pid) if process.poll() is None else []:
                os.kill(pid, signal.SIGKILL)
            bench.finish(process)
