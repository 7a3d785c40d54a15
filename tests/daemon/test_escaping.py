"""Text from outside stays text in the log, in --check and in the tools' output."""

import json
import os

import zmq

# A new line, terminal commands in C0 and in C1, a line separator, an override of direction; then a
# stray byte, an overlong escape, a surrogate, a code beyond Unicode and a character cut short.
UNSAFE = (b"\n\x1b\x7f" + "\x9b\u2028\u202e".encode()
          + b"\x9b\xc0\x9b\xed\xa0\x80\xf4\x90\x80\x80\xe2\x82")
HARMLESS = "[2J größe 天线 📡"
HOSTILE = UNSAFE + HARMLESS.encode()
ESCAPED = "".join(f"\\x{byte:02x}" for byte in UNSAFE) + HARMLESS
UTF_8 = {"encoding": "utf-8", "errors": "strict"}


def test_a_path_cannot_forge_a_line_or_command_a_terminal(bench):
    path = os.fsdecode(bytes(bench.folder) + b"/" + HOSTILE)
    for done in (bench.run("--check", "--config", path, program=os.environ["HBFD"], **UTF_8),
                 bench.run("watch", path, **UTF_8)):
        assert done.returncode == 1 and len(done.stderr.splitlines()) == 1
        assert ESCAPED in done.stderr


def test_a_long_line_is_cut_between_characters(bench):
    for filler in "\x1b", "天":
        done = bench.run("--check", "--config", filler * 1300, program=os.environ["HBFD"], **UTF_8)
        assert done.stderr.endswith("\n") and done.stderr[:-1].isprintable()
        assert 3900 < len(done.stderr.encode()) <= 4096


def test_check_prints_any_text_so_that_it_reads_back(bench):
    path = bench.configure()
    path.write_bytes(path.read_bytes() + f'input = {{ key = "{ESCAPED}"; }};'.encode())
    for _ in range(2):
        done = bench.run("--check", "--config", path, program=os.environ["HBFD"], **UTF_8)
        assert f'key = "{ESCAPED}";' in done.stdout
        path.write_bytes(done.stdout.encode())


def test_a_key_frame_reaches_neither_log_nor_stats(bench):
    daemon = bench.daemon(more='input = { format = "gr-stream"; users = 1; key = "a\\x1b"; };',
                          **UTF_8)
    estimator = bench.socket(zmq.XPUB)
    estimator.bind(bench.csi)
    estimator.recv()
    estimator.send_multipart([HOSTILE, bytes(256)])
    stats = bench.stats_when(lambda stats: stats["rejected_by_reason"]["key"])
    log = bench.stop(daemon)
    assert 'expected the key "a\\x1b"' in log and "[2J" not in log + json.dumps(stats)


def test_status_escapes_what_a_daemon_says(bench):
    daemon = bench.socket(zmq.REP)
    daemon.bind(bench.stats)
    text = "\x1b[2J\n\x9b\u202e"
    for flags in [], ["--json"]:
        status = bench.start("status", "--stats", bench.stats, "--timeout", 60, *flags, **UTF_8)
        daemon.recv()
        daemon.send_json({"blocks_in": 0, "state": text, "rejected_by_reason": {text: 1}})
        shown = bench.finish(status).stdout
        assert shown.isascii() and "\x1b" not in shown and shown.count("[2J\\") == 2
    assert json.loads(shown)["state"] == text
