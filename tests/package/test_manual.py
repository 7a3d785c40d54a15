"""The manual pages are clean, and hold all that the programs take; the manual's links lead on."""

import os
import pathlib
import re

import pytest
from programs import HBF, HBFD, SOURCE, commands, options_of, output

MANUAL = pathlib.Path(os.environ["HBF_BUILD"]) / "tools/package/manual"


def rendered(page):
    return re.sub(".\b", "", output("mandoc", "-T", "utf8", MANUAL / page))


def terms(page):
    """The text of each tagged paragraph's tag."""
    tags = re.findall(r"^\.TP\n(.*)", page, re.MULTILINE)
    return {word.strip(",") for tag in tags for word in re.sub(r"\\f.|\\", "", tag).split()}


def words(text):
    return "".join(text.split())


@pytest.mark.parametrize("page", ["hbf.1", "hbfd.conf.5", "hbfd.8"])
def test_mandoc_finds_no_fault(page):
    assert output("mandoc", "-T", "lint", "-W", "warning", MANUAL / page) == ""
    assert not re.search(r"@[A-Z_]+@|\]\(|^ *\||\\f", rendered(page), re.MULTILINE)


@pytest.mark.parametrize("command", commands())
def test_a_command_has_its_section_with_all_of_its_help(command):
    section = (MANUAL / "hbf.1").read_text().split(f".SS hbf {command}:")[1].split("\n.SS")[0]
    assert options_of(HBF, command) <= terms(section)
    page = words(rendered("hbf.1"))
    for line in output(HBF, command, "--help").removeprefix("Usage:").splitlines():
        assert all(words(part) in page.replace("#", "") for part in line.split("#"))


def test_the_daemons_page_has_its_options():
    assert {"--config", "--check"} < options_of(HBFD) <= terms((MANUAL / "hbfd.8").read_text())


def test_the_page_on_configuration_has_every_key(bench):
    keys, group = set(), ""
    for line in output(HBFD, "--check", "--config", bench.configure()).splitlines():
        if opened := re.match(r"(\w+) = {", line):
            group = opened[1] + "."
        elif key := re.match(r"( *)(\w+) = ", line):
            keys.add((group if key[1] else "") + key[2])
    assert {"cell", "array.chains"} < keys <= terms((MANUAL / "hbfd.conf.5").read_text())


def test_links_into_the_source_lead_to_the_installed_examples():
    installed = (MANUAL / "doc/docs/clients.md").read_text()
    assert "[client.c](../examples/client.c)" in installed and "](protocol.md#stats)" in installed
    assert ({page.name for page in (MANUAL / "doc/docs").iterdir()}
            == {page.name for page in (SOURCE / "docs").glob("*.md")})
