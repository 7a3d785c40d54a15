"""SIGHUP, and configuration files as people save them."""

import os
import signal

import numpy as np
import pytest

from conftest import Link, covariance_of, rayleigh

CHANNEL = rayleigh(1, 2, 3, 32)
CLEAN = """# Température
array = { antennas = 32; chains = 4; connection = "fixed"; };
precoder = { noise = 1.0; priorities = [1.0, 2.5]; user_ids = [7, 4000000000]; };
"""


def check(bench, content):
    (bench.folder / "c.conf").write_bytes(content)
    return bench.run("--check", "--config", bench.folder / "c.conf", program=os.environ["HBFD"])


def reload(bench, daemon, count, key="reloads", **settings):
    bench.configure(**settings)
    daemon.send_signal(signal.SIGHUP)
    return bench.stats_when(lambda stats: stats[key] == count)


@pytest.mark.parametrize("content", [
    CLEAN.encode("utf-8-sig"), CLEAN.encode("utf-16"), CLEAN.encode("latin-1"),
    CLEAN.replace("\n", "\r\n").encode(), CLEAN.replace("1.0", "1").encode(),
    CLEAN.replace("fixed", "Fixed").encode(), CLEAN.replace("32", "32.0").encode(),
    CLEAN.replace("32", "0x20").encode(), CLEAN.encode() + b"/* [ @ \" */ # 99999999999"])
def test_a_variant_reads_like_the_clean_file(bench, content):
    clean, variant = check(bench, CLEAN.encode()), check(bench, content)
    assert "user_ids = [7, 4000000000];" in clean.stdout
    assert (variant.returncode, variant.stdout) == (0, clean.stdout), variant.stderr


@pytest.mark.parametrize("old, new, message", [
    ("antennas", "antenas", ":2: array.antenas: unknown key (did you mean array.antennas?)"),
    ("precoder", "Precodr", "(did you mean precoder?)"),
    ("connection", "source", "(did you mean analog.source?)"),
    ("connection", "colour", "array.colour: unknown key; expected one of antennas"),
    ("32", "4294967328", ":2: array.antennas: bad value"),
    ("32", "0x100000020", ":2: array.antennas: bad value"),
    ("32", "18446744073709551648", ":2: array.antennas: bad value"),
    ("# T", '@include "/"\n# T', ":1: @include is not supported")])
def test_a_mistake_is_named(bench, old, new, message):
    done = check(bench, CLEAN.replace(old, new).encode())
    assert done.returncode == 1 and message in done.stderr


def test_no_block_is_lost_to_reloads(bench):
    daemon, link = bench.daemon(), Link(bench)
    plain = link.precode(CHANNEL).payload
    for _ in range(200):
        daemon.send_signal(signal.SIGHUP)
        assert np.array_equal(link.precode(CHANNEL).payload, plain)
    stats = bench.stats_when(lambda stats: stats["reloads"] > 0)
    assert stats["blocks_in"] == stats["blocks_out"] == 201


def test_new_values_act_on_both_stages(bench):
    daemon, link = bench.daemon(), Link(bench)
    link.steer(covariance_of(CHANNEL))
    expected = link.precode(CHANNEL, noise=8).payload
    assert not np.array_equal(link.precode(CHANNEL).payload, expected)
    stats = reload(bench, daemon, 1, precoder="user_noise = [8, 8, 8];", analog="min_gain = 0.5;")
    assert np.array_equal(link.precode(CHANNEL).payload, expected) and not stats["needs_restart"]
    link.send(b"COV ", covariance_of(CHANNEL), (0, 0, 32))
    bench.stats_when(lambda stats: stats["settings_declined"] == 1)


def test_a_bad_file_is_refused_whole_and_a_fixed_key_is_named(bench):
    daemon, link = bench.daemon(), Link(bench)
    plain = link.precode(CHANNEL).payload
    reload(bench, daemon, 1, "reloads_refused", precoder="user_noise = [8];", analog="rounds = -1;")
    assert np.array_equal(link.precode(CHANNEL).payload, plain)
    stats = reload(bench, daemon, 1, chains=8, precoder="budget_us = 7000000;")
    assert (stats["chains"], stats["budget_us"], stats["needs_restart"]) == (4, 7000000, True)
    log = bench.stop(daemon)
    assert "analog.rounds: bad value" in log and "array.chains needs a restart" in log
