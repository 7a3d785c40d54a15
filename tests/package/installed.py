"""The installed package, as its users meet it. check.sh runs this from outside the checkout."""

import grp
import json
import os
import pathlib
import pwd
import re
import shutil
import sys

import pytest
from programs import SOURCE, output

sys.path.append(str(SOURCE / "tests/clients"))
from scene import assert_example_served  # noqa: E402

CONSUMER = SOURCE / "tests/package/consumer"
VERSION = output("dpkg-query", "--show", "--showformat=${Version}", "hbf")


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """What `cmake --install` staged for one prefix, in another place."""
    folder = tmp_path_factory.mktemp("staged")
    output("cmake", "--install", os.environ["HBF_BUILD"], "--prefix", "/opt/hbf",
           env={"DESTDIR": str(folder)})
    assert [path.name for path in folder.iterdir()] == ["opt"]
    return (folder / "opt/hbf").rename(folder / "moved")


@pytest.fixture(params=["package", "moved"])
def prefix(request):
    return request.getfixturevalue("moved") if request.param == "moved" else pathlib.Path("/usr")


def assert_consumer_works(program, shared_from=None):
    version, rate, length = output(program).split()
    assert (version, int(length)) == (VERSION, 64 + 8 * 8) and 10 < float(rate) < 20
    if shared_from:
        loaded = re.findall(r"libhbf\S* => (\S+)", output("ldd", program))
        assert [pathlib.Path(path).resolve().is_relative_to(shared_from) for path in loaded] \
            == [True, True]
    else:
        assert "libhbf" not in output("readelf", "--dynamic", program)


def build_consumer(folder, *flags):
    output("cmake", "-S", CONSUMER, "-B", folder, *flags)
    output("cmake", "--build", folder, "--parallel", os.cpu_count())


def test_both_programs_tell_the_version():
    assert [output(name, "--version") for name in ("hbf", "hbfd")] \
        == [f"hbf {VERSION}\n", f"hbfd {VERSION}\n"]


def test_the_demo_finds_its_daemon(prefix):
    shown = output(prefix / "bin/hbf", "demo", "--blocks", 500, env={"PATH": ""})
    assert "sum rate" in shown


def test_the_units_users_and_folder_are_there_and_nothing_is_enabled():
    assert "ExecStart=/usr/bin/hbfd " in pathlib.Path(
        "/usr/lib/systemd/system/hbfd@.service").read_text()
    assert pwd.getpwnam("hbf").pw_gid == grp.getgrnam("hbf").gr_gid
    assert pathlib.Path("/etc/hbf").is_dir()
    assert not list(pathlib.Path("/etc/systemd/system").glob("*/hbf[d-]*.service"))


def test_the_documents_are_in_their_places(moved):
    """In the staged tree, since a container's dpkg may be set to drop documents."""
    for name in ("man/man1/hbf.1", "man/man5/hbfd.conf.5", "man/man8/hbfd.8",
                 "bash-completion/completions/hbf", "bash-completion/completions/hbfd",
                 "doc/hbf/examples/hbf_link.grc", "doc/hbf/examples/alerts.yml",
                 "octave/site/m/hbf/private/header_fields.m"):
        assert (moved / "share" / name).stat().st_size
    output("hbfd", "--check", "--config", moved / "share/doc/hbf/examples/hbfd.conf")
    for page in (moved / "share/doc/hbf").rglob("*.md"):
        for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text()):
            assert (page.parent / target).exists(), page


def test_the_examples_are_served(bench, moved):
    examples = moved / "share/doc/hbf/examples"
    flags = output("pkg-config", "--cflags", "--libs", "hbfproto", "libzmq").split()
    output("cc", examples / "client.c", *flags, "-lm", cwd=bench.folder)
    bench.daemon()
    assert_example_served(bench.run(bench.csi, bench.out, program=bench.folder / "a.out"))
    assert_example_served(bench.run("-I", examples / "client.py", bench.csi, bench.out, bench.stats,
                                    program=sys.executable))


def test_pkg_config(prefix, tmp_path):
    def ask(*flags):
        [file] = prefix.glob("lib/*/pkgconfig/hbf.pc")
        return output("pkg-config", *flags, "hbf", "hbfproto",
                      env={"PKG_CONFIG_LIBDIR": str(file.parent)}).split()

    assert ask("--modversion") == [VERSION, VERSION]
    [header] = [word for word in output("cc", "-M", CONSUMER / "consumer.c",
                                        *ask("--cflags")).split() if word.endswith("/hbf.h")]
    assert pathlib.Path(header).resolve().is_relative_to(prefix)
    output("cc", "-o", tmp_path / "shared", CONSUMER / "consumer.c", *ask("--cflags", "--libs"),
           f"-Wl,-rpath,{ask('--variable=libdir')[0]}")
    assert_consumer_works(tmp_path / "shared", prefix)
    output("cc", "-static", "-o", tmp_path / "static", CONSUMER / "consumer.c",
           *ask("--static", "--cflags", "--libs"))
    assert_consumer_works(tmp_path / "static")


def test_find_package(prefix, tmp_path):
    build_consumer(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert_consumer_works(tmp_path / "shared", prefix)
    assert_consumer_works(tmp_path / "static")


def test_fetch_content_builds_only_the_libraries_and_leaks_nothing(tmp_path):
    # A repository of the working tree, so that changes count before they are committed.
    repository, build = tmp_path / "repository", tmp_path / "build"
    for folder in "lib", "proto", "tools/package":
        shutil.copytree(SOURCE / folder, repository / folder)
    shutil.copy(SOURCE / "CMakeLists.txt", repository)
    for words in "init -b main", "add .", "-c user.name=test -c user.email= commit -m test":
        output("git", *words.split(), cwd=repository, env={"GIT_CONFIG_GLOBAL": os.devnull})

    # Without optimisation the kernels compile sooner.
    build_consumer(build, f"-DHBF_URL={repository.as_uri()}", "-DCMAKE_BUILD_TYPE=Debug")
    assert_consumer_works(build / "shared", build)
    assert_consumer_works(build / "static")
    assert {path.name for path in build.rglob("*.a")} == {"libhbf.a", "libhbfproto.a"}
    output("cmake", "--install", build, "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()

    output("cmake", "-DCMAKE_BUILD_TYPE=", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", build)
    cache = (build / "CMakeCache.txt").read_text()
    assert "ZMQ" not in cache and "CMAKE_BUILD_TYPE:STRING=\n" in cache
    for unit in json.loads((build / "compile_commands.json").read_text()):
        flags = {word for word in unit["command"].split() if re.match("-[^Ioc]", word)}
        assert not flags if unit["file"].endswith("consumer.c") else "-O3" in flags
