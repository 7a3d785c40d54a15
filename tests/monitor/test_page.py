"""The live page in a real browser, against real daemons."""

import json
import os
import re
import signal

import numpy as np
import pytest
from chromium import LAPTOP, PHONE, Browser
from conftest import Link, covariance_of, rayleigh
from watching import Monitor, StandIn, beside

NEVER_STALE = "input = { stale_s = 1000; };"


@pytest.fixture(scope="module")
def browser():
    made = Browser()
    yield made
    made.driver.quit()


@pytest.fixture
def page(browser):
    browser.driver.get("about:blank")
    browser.errors()
    browser.resize(*LAPTOP)
    return browser


def shows(bench, page, selector, pattern):
    return bench.until(lambda: re.search(pattern, page.text(selector)), 0.05)


def numbers(text):
    return [float(word) for word in re.findall(r"-?[\d.]+", text.replace("−", "-"))]


def towards(azimuth, elevation=0, rows=1, columns=32, spacing=(0.5, 0.5)):
    """c[row, column] of a user in line of sight, who is nearer antenna 0 at positive angles."""
    azimuth, elevation = np.radians([azimuth, elevation])
    further = (np.arange(rows)[:, None] * spacing[0] * np.sin(elevation)
               + np.arange(columns) * spacing[1] * np.sin(azimuth) * np.cos(elevation))
    return np.exp(-2j * np.pi * further)


def steer_at(link, user):
    return link.steer(covariance_of(user.reshape(1, 1, -1)))


def test_the_figures_are_the_daemons_at_both_widths(bench, page):
    bench.daemon(precoder="budget_us = 1;", more=NEVER_STALE)
    link, channel = Link(bench), rayleigh(1, 64, 3, 32)
    channel[:, 2] = 0
    link.steer(covariance_of(channel))
    for frame in b"short", b"short", b"x" * 64:
        link.estimator.send(frame)
    link.precode(channel)
    monitor = Monitor(bench, bench.stats)
    page.driver.get(monitor.url)
    shows(bench, page, "#headline", "^Serving$")
    shows(bench, page, "#patterns", "Chain 3")

    stats = bench.stats_when(lambda stats: True)
    first, second, _ = stats["sinr_db"]
    assert page.text("#users").replace("−", "-") == (
        f"User 0 {first:.1f} dB User 1 {second:.1f} dB User 2 left out")
    assert page.text("#sum-rate") == f"{stats['sum_rate']:.1f}"
    assert page.text("#captured") == f"{100 * stats['captured']:.1f}"
    assert page.text("#refusals") == "truncated 2 magic 1"
    assert numbers(page.text("#latency").replace(",", "")) == [
        pytest.approx(stats["digital_us"]["p99"], abs=0.51)]
    assert page.each("#percentiles > div", "className") == ["bad"] * 4
    assert "budget of 1 µs, passed by 1 block." in page.text("#budget")
    bench.until(lambda: "L" in page.each("#sum-rate-chart .trace", "getAttribute('d')")[0])
    shows(bench, page, "#block-rate", "^0$")
    bench.until(lambda: link.precode(channel) and page.text("#block-rate") != "0")

    for width, height in LAPTOP, PHONE:
        page.resize(width, height)
        assert page.each("html", "scrollWidth")[0] <= width
        assert all(page.each("section", "scrollWidth <= e.clientWidth"))
    assert min(page.each("section", "clientWidth")) > 140
    fetched = page.driver.execute_script(
        "return performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert fetched and all(url.startswith(monitor.url) for url in fetched)
    assert page.errors() == []


def test_it_says_when_a_daemon_waits_is_stale_or_is_gone_and_when_the_monitor_is(bench, page):
    monitor = Monitor(bench, f"lab={bench.stats}", timeout=0.5)
    page.driver.get(monitor.url)
    shows(bench, page, "#verdict", "^Gone ?It has never answered: no answer from ipc")
    assert page.each("main", "hidden") == [True]
    daemon = bench.daemon(more="input = { stale_s = 0.5; };")
    shows(bench, page, "#verdict", "^Waiting ?No block has been served yet. No estimator is conn")
    link = Link(bench)
    bench.until(lambda: link.precode(rayleigh(1, 1, 2, 32)) and page.text("#headline") == "Serving"
                and page.each("main", "className") == [""])
    shows(bench, page, "#verdict", "^Stale ?The daemon answers, but has served no block for")
    assert page.each("main", "className") == ["old"]
    daemon.kill()
    shows(bench, page, "#verdict", "^Gone ?No answer from .* last ones known")
    assert page.driver.title.startswith("Gone") and page.text("nav") == "labgone"
    assert page.errors() == []

    bench.stop(monitor.process)
    shows(bench, page, "#headline", "^Monitor gone$")
    link.close()
    bench.daemon(antennas=8, chains=2)
    Monitor(bench, f"lab={bench.stats}", listen=monitor.address)
    shows(bench, page, "#verdict", "^Waiting.* 8 antennas on 2 chains")
    bench.until(lambda: len(page.each("#patterns figure")) == 2)


@pytest.mark.parametrize("more", ["", 'calibration = { sense = "lag"; };'])
def test_a_lines_beam_points_at_its_user(bench, page, more):
    bench.daemon(chains=1, more=more + "geometry = { column_spacing = 0.4; };")
    link = Link(bench)
    page.driver.get(Monitor(bench, bench.stats).url)
    for angle, caption in (25, r"\+25°"), (-40, "−40°"):
        steer_at(link, towards(angle, spacing=(0, 0.4)))
        assert shows(bench, page, "figcaption", f"(.*) dB at {caption}")[1] == "Chain 0: 15.0"
        left, width = page.each(".lobe", "getBBox().x"), page.each(".lobe", "getBBox().width")
        reach = -left[0] if angle > 0 else left[0] + width[0]
        assert reach == pytest.approx(80 * np.sin(np.radians(abs(angle))), rel=0.1)


@pytest.mark.parametrize("numbering", ["rows", "columns"])
def test_a_planes_beam_points_at_its_user_once_the_geometry_is_reloaded(bench, page, numbering):
    daemon = bench.daemon(antennas=48, chains=1)
    user = towards(30, -16, rows=6, columns=8, spacing=(0.6, 0.5))
    steer_at(Link(bench), user if numbering == "rows" else user.T)
    page.driver.get(Monitor(bench, bench.stats).url)
    shows(bench, page, "#geometry", "line of 48")
    bench.configure(antennas=48, chains=1, more=f"""
        geometry = {{ rows = 6; row_spacing = 0.6; numbering = "{numbering}"; }};""")
    daemon.send_signal(signal.SIGHUP)
    shows(bench, page, "figcaption", r"^Chain 0: 16.8 dB at az \+30°, el −16°$")
    pixels, = page.each("figure canvas", "getContext('2d').getImageData(0, 0, 91, 91).data")
    row, column = np.unravel_index(np.argmax(np.array(pixels)[::4]), (91, 91))
    assert (90 - 2 * column, 90 - 2 * row) == (30, -16)


def test_the_map_shows_the_published_subarrays_and_phases(bench, page):
    bench.daemon(antennas=12, chains=3, array='connection = "dynamic"; phase_states = 72;',
                 more="calibration = { dead_antennas = [5]; };")
    setting = Link(bench).steer(covariance_of(rayleigh(3, 1, 3, 12)))
    codes = setting.payload.reshape(12, 3)
    page.driver.get(Monitor(bench, bench.stats).url)
    expected = [f"Antenna {antenna}, chain {row.argmin()}: code {row.min()} of 72, {5 * row.min()}°"
                for antenna, row in enumerate(codes.astype(int))]
    expected[5] = "Antenna 5 is not connected"
    assert bench.until(lambda: page.each(".face div", "title")) == expected
    strips = page.each("#phases canvas", "getContext('2d').getImageData(0, 0, 12, 1).data")
    assert np.array_equal(np.array(strips)[:, 3::4].T > 0, codes != 0xFFFF)


def test_names_and_answers_stay_text_and_a_click_changes_daemon(bench, page):
    markup = "<img src/onerror/alert(1)>&#%<b>"
    bench.daemon()
    stats = bench.stats_when(lambda stats: True) | {
        "version": markup, "rejected": 1, "rejected_by_reason": {markup: 1}}
    other = beside(bench, "other")
    with StandIn(other.stats, stats=json.dumps(stats).encode()):
        monitor = Monitor(bench, bench.stats, f"{markup}={other.stats}")
        page.driver.get(monitor.url)
        shows(bench, page, "#patterns", "Chain 0")
        shows(bench, page, "nav", "waiting.*waiting")
        page.driver.find_elements("css selector", "nav a")[1].click()
        shows(bench, page, "#refusals", re.escape(markup))
        assert markup in page.text("#detail") and markup in page.text("[aria-current=true]")
        assert page.text("#patterns") == "", "the first daemon's beams are not this one's"
        assert len(page.each("img")) == 1
        page.driver.get(f"{monitor.url}#daemon=nobody")
        shows(bench, page, "#verdict", "no daemon of that name")
    assert page.errors() == []


def test_the_demo_opens_its_page(bench, page):
    opener, opened = bench.folder / "opener", bench.folder / "opened"
    opener.write_text(f'#!/bin/sh\necho "$1" > {opened}\n')
    opener.chmod(0o755)
    demo = bench.start("demo", "--web", "--rate", 100, env=os.environ | {"BROWSER": str(opener)})
    url = bench.until(lambda: opened.exists() and opened.read_text().strip())
    page.driver.get(url)
    shows(bench, page, "#verdict", "^Serving.*32 antennas on 8 chains")
    shows(bench, page, "#steering", r"^\d+ steerings")
    shows(bench, page, "#patterns", "Chain 7")
    demo.send_signal(signal.SIGINT)
    done = bench.finish(demo)
    assert done.returncode == 0 and url in done.stdout and "of fully digital" in done.stdout
