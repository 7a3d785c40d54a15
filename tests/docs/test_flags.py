"""The commands and flags that the manual gives are those of the programs' --help."""

import functools
import re

from package.programs import HBF, HBFD, SOURCE, commands, options_of, output
from pages import PAGES, code_lines

FLAG = r"(?<!\S)--[a-z][\w-]*"
# What follows a program's name, up to a pipe, another command or a comment.
CALL = r"(?:^\s*|&& |\| |bin/)(hbfd|hbf [a-z]+|\./run demo)(?!\S)([^|&;#]*)"


@functools.cache
def flags_of(call):
    command = [HBFD] if call == "hbfd" else [HBF, call.split()[1]]
    return options_of(*command) | {"--help"}


def test_a_command_takes_the_flags_that_a_page_gives_it():
    given = {(page.name, call, flag) for page in PAGES for line in code_lines(page)
             for call, rest in re.findall(CALL, line) for flag in re.findall(FLAG, rest)}
    assert {("guide.md", "hbfd", "--check"), ("tuning.md", "hbf sim", "--error-db")} < given
    assert not {(page, call, flag) for page, call, flag in given if flag not in flags_of(call)}


def test_a_flag_that_stands_alone_belongs_to_some_command():
    known = flags_of("hbfd").union(*(flags_of(f"hbf {name}") for name in commands()),
                                   re.findall(FLAG, output(SOURCE / "run", "--help")))
    named = {(page.name, flag) for page in PAGES for line in code_lines(page)
             if line.startswith("--") for flag in re.findall(FLAG, line)}
    assert ("files.md", "--axes") in named
    assert not {(page, flag) for page, flag in named if flag not in known}
