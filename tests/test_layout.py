"""The rules of docs/architecture.md on what each folder may use."""

import os
import pathlib
import re
import subprocess

SOURCE = pathlib.Path(__file__).resolve().parents[1]
FILES = {path.relative_to(SOURCE) for top in ("lib", "proto", "daemon", "tools")
         for path in (SOURCE / top).rglob("*.[ch]")}
SHARED_TOOLS = ["common", "files", "radio"]  # each may use those before it
EXCEPTIONS = {("tools/demo/web.h", "tools/monitor/service.h")}

# A new name belongs here only if it neither prints, nor touches a file or a socket, nor exits.
LIBRARY_MAY_CALL = re.compile(r"""
    (cblas|LAPACKE|openblas)_\w+
  | (__)?(mem(chr|cmp|cpy|move|set)|str(cmp|len))(_chk)? | bcmp | qsort
  | posix_memalign | free | getenv | clock_gettime
  | c?(a?(sin|cos|tan)|atan2|sincos|exp|exp2|expm1|log|log2|log10|log1p|pow|sqrt|hypot|abs|arg)f?
  | (fabs|fma|fmax|fmin|fmod|remainder|floor|ceil|l*round|l*rint)f?
  | __(mul|div)[sd]c3 | __cpu_\w+ | __stack_chk_\w+ | _GLOBAL_OFFSET_TABLE_
""", re.VERBOSE)


def headers_of(file):
    """The project's headers that a file includes, wherever the build might find them."""
    beside = [file.parent, pathlib.Path(file.parts[0])]
    for name in re.findall(r'^\s*#\s*include [<"](.+)[>"]', (SOURCE / file).read_text(), re.M):
        near = [pathlib.Path(os.path.normpath(folder / name)) for folder in beside]
        yield from ([path for path in near if path in FILES][:1] or
                    [path for path in FILES if path.match(name) and
                     ("/" in name or path.parts[0] == "proto" and "include" not in path.parts)])


def may_include(file, header):
    (top, part, *_), (other_top, other_part, *_) = file.parts, header.parts
    if top != other_top:
        if other_top == "lib":
            return other_part == "include" and (top != "proto" or part in ("quantiser", "text"))
        return other_top == "proto" and top != "lib" and (
            other_part == "include" or len(header.parts) > 2)
    if part == "include":
        return other_part == "include"
    if top != "tools":
        return True
    if part in SHARED_TOOLS:
        return other_part in SHARED_TOOLS[:SHARED_TOOLS.index(part) + 1]
    return other_part in (*SHARED_TOOLS, "commands.h", part.removesuffix(".c"))


def test_no_folder_includes_the_private_headers_of_another():
    crossings = {(str(file), str(header)) for file in FILES for header in headers_of(file)
                 if not may_include(file, header)}
    assert crossings == EXCEPTIONS


def library_symbols(kinds):
    listing = subprocess.check_output(["nm", "--format=sysv", os.environ["HBF_LIBRARY"]], text=True)
    rows = [[cell.strip() for cell in line.split("|")] for line in listing.splitlines()]
    return {(row[0], row[-1]) for row in rows if len(row) > 2 and row[2] in kinds}


def test_the_library_does_no_input_or_output():
    calls = {name for name, _ in library_symbols("U")}
    assert "posix_memalign" in calls
    assert not {name for name in calls if not LIBRARY_MAY_CALL.fullmatch(name)}


def test_the_library_has_no_mutable_globals():
    data = library_symbols("bBCdD")
    assert data and not {name for name, section in data if not section.startswith(".data.rel.ro")}
