"""Turns --help texts, and the Markdown that the manual uses, into lines of man(7)."""

import re
import textwrap

EXAMPLE_WIDTH = 68  # what the margins leave of 80 columns

# "  -c, --config FILE  text", or "  name  text"; a long term may have its text on the next line.
HELP_ROW = re.compile(r"^ {2,6}((?:-\w, )?--[\w-]+(?: [A-Z][A-Z:_]*\b)?|[a-z][\w-]*(?= {2}))",
                      re.MULTILINE)


def escape(text: str) -> str:
    """Every hyphen is a minus, so that options and values can be searched for and pasted."""
    named = {"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", "^": r"\(ha", "~": r"\(ti"}
    return "".join(named.get(letter, letter if letter.isascii() else rf"\[u{ord(letter):04X}]")
                   for letter in text)


def guard(line: str) -> str:
    """Keeps a line of text from reading as a request."""
    return r"\&" + line if line.startswith(".") else line


def filled(roff: str) -> list[str]:
    return [guard(line) for line in textwrap.wrap(" ".join(roff.split()), 78,
                                                  break_long_words=False, break_on_hyphens=False)]


def example(text: str) -> list[str]:
    lines = []
    for line in textwrap.dedent(text).strip("\n").splitlines():
        code, _, comment = line.partition("  # ")
        if comment and len(line) > EXAMPLE_WIDTH:
            lines += [f"# {part}" for part in textwrap.wrap(comment, EXAMPLE_WIDTH - 2)]
            line = code.rstrip()
        lines.append(line)
    return [".IP \"\" 2", ".EX", *(guard(escape(line)) for line in lines), ".EE"]


def styled_usage(text: str) -> str:
    """What is typed as it stands is bold, and what stands for something is italic."""
    def style(word: re.Match[str]) -> str:
        return rf"\f{'I' if word[0].isupper() else 'B'}{escape(word[0])}\fR"
    return re.sub(r"[\w-]+", style, text)


def help_rows(text: str) -> list[str]:
    _, *pieces = HELP_ROW.split(text)
    return [line for term, meaning in zip(pieces[::2], pieces[1::2])
            for line in (".TP", styled_usage(term), *filled(escape(meaning)))]


def help_paragraph(text: str) -> list[str]:
    """Prose, and then perhaps indented rows or an example."""
    prose, *indented = re.split(r"^(?=  )", text, maxsplit=1, flags=re.MULTILINE)
    lines = [".PP", *filled(escape(prose))] if prose else []
    for block in indented:
        lines += help_rows(block) if HELP_ROW.match(block) and prose != "Examples:\n" \
            else example(block)
    return lines


def from_help(text: str) -> list[str]:
    return [line for paragraph in text.strip("\n").split("\n\n")
            for line in help_paragraph(paragraph)]


def inline(markdown: str) -> str:
    def link(found: re.Match[str]) -> str:
        page = re.fullmatch(r"([\w-]+\.md)(#.*)?", found[2])
        return f"{found[1]} ({page[1]})" if page else found[1]
    pieces = re.sub(r"\[([^][]+)\]\(([^()\s]+)\)", link, markdown).split("`")
    return "".join(rf"\fB{escape(piece)}\fR" if index % 2 else escape(piece)
                   for index, piece in enumerate(pieces))


def table(text: str) -> list[str]:
    """A terminal is too narrow for columns: the first is a term, and the last its meaning."""
    headings, _, *rows = ([cell.strip().replace(r"\|", "|")
                           for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
                          for line in text.splitlines())
    lines = []
    for term, *facts, meaning in rows:
        labelled = " ".join(f"{label}: {fact}." for label, fact in zip(headings[1:], facts))
        lines += [".TP", guard(inline(term)), *filled(inline(meaning and meaning + "."))]
        lines += [".br"] * bool(meaning and labelled) + filled(inline(labelled))
    return lines


def markdown_block(text: str) -> list[str]:
    if heading := re.match(r"(#+) (.*)", text):
        if heading[1] == "#":
            return []
        return [f".SH {inline(heading[2].upper())}" if heading[1] == "##"
                else f".SS {inline(heading[2])}"]
    if text.startswith("    "):
        return example(text)
    if text.startswith("```"):
        return example("\n".join(text.splitlines()[1:-1]))
    if text.startswith("|"):
        return table(text)
    if text.startswith("- "):
        return [line for item in re.split(r"^- ", text, flags=re.MULTILINE)[1:]
                for line in (r".IP \(bu 2", *filled(inline(item)))]
    return [".PP", *filled(inline(text))]


def from_markdown(text: str) -> list[str]:
    return [line for block in re.split(r"\n{2,}", text.strip("\n"))
            for line in markdown_block(block)]
