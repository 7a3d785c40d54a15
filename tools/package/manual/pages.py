"""Fills in a manual page, from the programs' --help and the page on configuration.

Usage: pages.py TEMPLATE PAGE HBF HBFD CONFIGURATION.md
"""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import roff


def output(*words: str) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def usage_and_rest(*command: str) -> tuple[str, list[str]]:
    usage, rest = output(*command, "--help").split("\n\n", 1)
    return roff.styled_usage(" ".join(usage.split()[1:])), roff.from_help(rest)


def commands(hbf: str) -> list[str]:
    lines = []
    for name, summary in re.findall(r"^  (\S+) +(.+)", output(hbf, "--help"), re.MULTILINE):
        usage, rest = usage_and_rest(hbf, name)
        lines += [f".SS {roff.escape(f'hbf {name}: {summary}')}", usage, *rest]
    return lines


def main() -> None:
    template, page, hbf, hbfd, configuration = sys.argv[1:]
    built = time.gmtime(int(os.environ.get("SOURCE_DATE_EPOCH", time.time())))
    parts: dict[str, Callable[[], list[str]]] = {
        "DATE": lambda: [time.strftime("%Y-%m-%d", built)],
        "VERSION": lambda: output(hbf, "--version").split()[1:],
        "COMMANDS": lambda: commands(hbf),
        "DAEMON_USAGE": lambda: [usage_and_rest(hbfd)[0]],
        "DAEMON_HELP": lambda: usage_and_rest(hbfd)[1],
        "CONFIGURATION": lambda: roff.from_markdown(Path(configuration).read_text("utf-8")),
    }
    text = re.sub(r"@([A-Z_]+)@", lambda name: "\n".join(parts[name[1]]()),
                  Path(template).read_text("utf-8"))
    # A heading starts a paragraph by itself.
    text = re.sub(r"^(\.S[HS] .*\n)\.PP\n", r"\1", text, flags=re.MULTILINE)
    Path(page).write_text(text, "utf-8")


if __name__ == "__main__":
    main()
