"""Copies the README and docs/*.md, with their links into the source tree set right for an
installation: those to examples lead to examples/, and the others become plain text.

Usage: relink.py SOURCE DESTINATION EXAMPLE...
"""

import os
import re
import sys
from pathlib import Path

LINK = re.compile(r"\[([^][]+)\]\((?!#|\w+:)([^()#\s]+)(#[^()\s]*)?\)")


def relink(page: Path, source: Path, examples: list[Path]) -> str:
    moved = {example: source / "examples" / example.name for example in examples}
    moved |= {example.parent: source / "examples" for example in examples}

    def replace(link: re.Match[str]) -> str:
        target = (page.parent / link[2]).resolve()
        if target == source / "README.md" or target.is_relative_to(source / "docs"):
            return link[0]
        if target in moved:
            return f"[{link[1]}]({os.path.relpath(moved[target], page.parent)})"
        return link[1]

    # Odd pieces are code, in which c[k](x) is no link.
    pieces = re.split(r"(```.*?```)", page.read_text("utf-8"), flags=re.DOTALL)
    return "".join(piece if index % 2 else LINK.sub(replace, piece)
                   for index, piece in enumerate(pieces))


def main() -> None:
    source, destination, *examples = (Path(word).resolve() for word in sys.argv[1:])
    (destination / "docs").mkdir(parents=True)
    for page in *source.glob("docs/*.md"), source / "README.md":
        (destination / page.relative_to(source)).write_text(relink(page, source, examples), "utf-8")


if __name__ == "__main__":
    main()
