"""Reading the manual's Markdown."""

import re

from package.programs import SOURCE

PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]
CODE_BLOCK = re.compile(r"^```.*?^```|(?<=\n\n)(?:^    [^\n]*\n)+", re.MULTILINE | re.DOTALL)


def prose(page):
    return CODE_BLOCK.sub("", page.read_text("utf-8"))


def code_spans(text):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", text)]


def code_lines(page):
    """Those of its blocks, and each span of code in its prose."""
    blocks = "\n".join(CODE_BLOCK.findall(page.read_text("utf-8")))
    return blocks.replace("\\\n", " ").splitlines() + code_spans(prose(page))


def tables(name, heading):
    """The tables under a heading of a page: of each, the rows below its head, as lists of cells."""
    [section] = re.findall(rf"^#+ {heading}\n(.*?)(?=^#|\Z)", prose(SOURCE / name),
                           re.MULTILINE | re.DOTALL)
    return [[[cell.strip() for cell in re.split(r"(?<!\\)\|", row)[1:-1]]
             for row in table.splitlines()[2:]]
            for table in re.findall(r"(?:^\|.*\n)+", section, re.MULTILINE)]
