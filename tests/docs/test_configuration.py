"""docs/configuration.md agrees with the daemon's table of keys, as a real daemon shows it."""

import json
import re
import shutil
import signal

import pytest
from package.programs import HBFD, SOURCE, output
from pages import PAGES, code_lines, code_spans, tables

LEAST = "array = { antennas = 32; chains = 4; }; precoder = { noise = 0.1; };"
[TABLE] = tables("docs/configuration.md", "Keys")
ROWS = {key.strip("`"): (default, allowed) for key, default, allowed, _ in TABLE}


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    """Each key's value and what it allows, from `hbfd --check` on the least configuration."""
    path = tmp_path_factory.mktemp("docs") / "least.conf"
    path.write_text(LEAST)
    text = output(HBFD, "--check", "--config", path, env={"STATE_DIRECTORY": ""})
    keys, group = {}, ""
    for opened, indent, allowed, name, value in re.findall(
            r"^(\w+) = {$|^( *)# .*: (.*)\n *(\w+) = (.*);$", text, re.MULTILINE):
        group = opened or group
        if name:
            keys[f"{group}.{name}" if indent else name] = value, allowed
    return keys


def meaning(allowed):
    """One form for the daemon's wording and the page's."""
    if span := re.search(r"(?:^|from |list, )(\d\S*) to (\d\S*)$", allowed):
        return "list" in allowed, float(span[1]), float(span[2])
    if re.match(r'endpoints$|"tcp:', allowed):
        return "endpoints"
    if re.match(r"(text|file|folder)\b", allowed):
        return "text"
    return re.split(", | or ", allowed.replace("`", ""))


def test_the_keys_are_the_daemons_in_its_order(printed):
    assert [row[0].strip("`") for row in TABLE] == list(printed)


def test_the_defaults_and_the_required_keys(bench, printed):
    (bench.folder / "empty.conf").write_text("cell = 0;")
    refused = bench.run("--check", "--config", bench.folder / "empty.conf", program=HBFD)
    required = re.findall(r"(\S+): missing", refused.stderr)
    assert ({key: default if default == "required" else json.loads(default.strip("`"))
             for key, (default, _) in ROWS.items()}
            == {key: "required" if key in required else json.loads(value)
                for key, (value, _) in printed.items()})


def test_the_ranges_and_choices(printed):
    assert ({key: meaning(allowed) for key, (_, allowed) in ROWS.items()}
            == {key: meaning(allowed) for key, (_, allowed) in printed.items()})


def test_the_keys_that_reload(bench, printed):
    """The file of version 1 changes every key that can change, and the log says what came of it."""
    daemon = bench.daemon()
    bench.stats_when(lambda stats: True)
    shutil.copytree(SOURCE / "tests/daemon/version1", bench.folder / "version1")
    shutil.copy(SOURCE / "tests/daemon/version1.conf", bench.folder / "hbfd.conf")
    daemon.send_signal(signal.SIGHUP)
    bench.stats_when(lambda stats: stats["reloads"] + stats["reloads_refused"])
    log = bench.stop(daemon)
    taken = set(re.findall(r"reload: (\S+) has changed", log))
    waiting = set(re.findall(r"reload: (\S+) needs a restart", log))
    assert taken | waiting == printed.keys() - {"version"}, log

    [table] = tables("docs/configuration.md", "Reloading")
    assert taken == {f"{group.strip('`')}.{key}" for group, keys in table
                     for key in code_spans(keys)}


def test_every_key_that_a_page_names_exists(printed):
    groups = "|".join({key.split(".")[0] for key in printed if "." in key})
    named = {(page.name, found[0]) for page in PAGES for line in code_lines(page)
             if (found := re.match(rf"({groups})\.(?!npy)\w+", line))}
    assert ("guide.md", "input.conjugate") in named
    assert not {(page, key) for page, key in named if key not in printed}
