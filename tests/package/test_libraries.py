"""The libraries that are installed show their public headers, and nothing else."""

import os
import pathlib
import re

import pytest
from programs import HBF, HBFD, SOURCE, output

BUILD = pathlib.Path(os.environ["HBF_BUILD"])
LIBRARIES = {"lib": "libhbf", "proto": "libhbfproto"}
INCLUDES = [f"-I{SOURCE / folder / 'include'}" for folder in LIBRARIES]
CONSUMER = SOURCE / "tests/package/consumer/consumer.c"
STATIC = [BUILD / "lib/libhbf.a", BUILD / "proto/libhbfproto.a", "-llapacke", "-lopenblas", "-lm"]
STRICT = "-Wall -Wextra -Wconversion -Wpedantic -Werror -fsyntax-only".split()


def headers(folder):
    return sorted((SOURCE / folder / "include/hbf").glob("*.h"))


def defined(file, *flags):
    return set(output("nm", "--defined-only", "--format=just-symbols", *flags, file).split())


@pytest.mark.parametrize("suffix, flag", [(".so", "--dynamic"), (".a", "--extern-only")])
@pytest.mark.parametrize("folder", LIBRARIES)
def test_the_exports_are_the_functions_of_the_headers(folder, suffix, flag):
    code = output("cc", "-E", "-P", *INCLUDES, *headers(folder))
    declared = set(re.findall(r"\b(hbf_\w+)\(", code))
    assert declared and defined(BUILD / folder / (LIBRARIES[folder] + suffix), flag) == declared


@pytest.mark.parametrize("folder", LIBRARIES)
def test_a_shared_library_has_its_soname_and_needs_no_sockets(folder):
    dynamic = output("readelf", "--dynamic", BUILD / folder / f"{LIBRARIES[folder]}.so")
    assert f"[{LIBRARIES[folder]}.so.0]" in dynamic and "zmq" not in dynamic


def test_a_program_may_use_every_private_name_of_the_static_library(tmp_path):
    archive = BUILD / "lib/libhbf.a"
    private = defined(BUILD / "lib/libhbf_internals.a", "-g") - defined(archive, "-g")
    assert "hbf_block_read" in private
    (tmp_path / "names.c").write_text(
        "".join(f"void {name}(void) {{ __builtin_trap(); }}\n" for name in private))
    output("cc", *INCLUDES, CONSUMER, "names.c", *STATIC, cwd=tmp_path)
    assert float(output(tmp_path / "a.out").split()[1]) > 10


def test_only_the_tests_have_the_wide_kernel():
    assert "hbf_kernel_wide" in defined(BUILD / "lib/libhbf_internals.a")
    for file in BUILD / "lib/libhbf.a", BUILD / "lib/libhbf.so", HBF, HBFD:
        symbols = defined(file)
        assert "hbf_kernel_generic" in symbols and "hbf_kernel_wide" not in symbols


@pytest.mark.parametrize("compiler", ["cc -x c -std=c11", "c++ -x c++ -std=c++11"])
@pytest.mark.parametrize("folder", LIBRARIES)
def test_each_header_compiles_alone(folder, compiler):
    for header in headers(folder):
        output(*compiler.split(), *STRICT, f"-I{header.parents[1]}", "-",
               input=f"#include <hbf/{header.name}>\n")


def test_a_cpp_program_links(tmp_path):
    output("c++", *INCLUDES, "-x", "c++", CONSUMER, "-x", "none", *STATIC, cwd=tmp_path)
    assert float(output(tmp_path / "a.out").split()[1]) > 10
