"""What the package's scripts ask of systemd, which is played by programs that note their words."""

import pytest
from programs import SOURCE, output

UNITS = "hbfd@*.service hbf-monitor.service"
USERS, RELOAD = "systemd-sysusers hbf.conf", "systemctl --system daemon-reload"


@pytest.fixture
def calls(tmp_path):
    """The PATH holds nothing else, so that no script can touch this host."""
    def run(script, *words, booted=True):
        stand_ins = {name: f'echo {name} "$@"'
                     for name in ("systemctl", "systemd-sysusers", "deb-systemd-invoke")}
        stand_ins |= {"rm": "", "systemd-notify": f"exit {int(not booted)}"}
        for name, body in stand_ins.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)
        return output(SOURCE / f"tools/package/deb/{script}.sh", *words,
                      env={"PATH": str(tmp_path), "DPKG_ROOT": ""}).splitlines()
    return run


def test_a_first_installation_starts_nothing(calls):
    assert calls("postinst", "configure", "") == [USERS, RELOAD]


def test_an_upgrade_restarts_what_runs_and_stops_nothing(calls):
    assert calls("prerm", "upgrade", "0.2.0") == calls("postrm", "upgrade", "0.2.0") == []
    assert calls("postinst", "configure", "0.1.0") == [USERS, RELOAD,
                                                       f"deb-systemd-invoke try-restart {UNITS}"]


def test_a_removal_stops_every_instance(calls):
    assert calls("prerm", "remove") == [f"deb-systemd-invoke stop {UNITS}"]
    assert calls("postrm", "remove") == [RELOAD]


def test_a_host_without_systemd_only_gets_the_users(calls):
    assert calls("postinst", "configure", "0.1.0", booted=False) == [USERS]
    assert calls("prerm", "remove", booted=False) == calls("postrm", "remove", booted=False) == []


def test_a_purge_disables_the_units_and_keeps_the_users_files(tmp_path):
    wants = tmp_path / "etc/systemd/system/multi-user.target.wants"
    kept = [tmp_path / "etc/hbf/lab.conf", tmp_path / "var/lib/hbf/lab/state"]
    for file in kept:
        file.parent.mkdir(parents=True)
        file.touch()
    wants.mkdir(parents=True)
    for unit in "hbfd@lab.service", "hbf-monitor.service", "other.service":
        (wants / unit).symlink_to(tmp_path / "gone")
    output(SOURCE / "tools/package/deb/postrm.sh", "purge", env={"DPKG_ROOT": str(tmp_path)})
    assert [link.name for link in wants.iterdir()] == ["other.service"]
    assert all(file.exists() for file in kept)
