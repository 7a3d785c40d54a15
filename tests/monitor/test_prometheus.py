"""The metrics and the example alerts under Prometheus's own programs."""

import json
import pathlib
import re
import subprocess
import urllib.error
import urllib.parse
import urllib.request

from conftest import PATIENCE_S, Link, covariance_of, rayleigh
from support.network import free_endpoints
from watching import Monitor

RULES = pathlib.Path(__file__).parents[2] / "tools/monitor/alerts.yml"

# For each alert: the series that raise it, the same when all is well, and its further labels.
CASES = {
    "HbfMonitorDown": ({"up": "0x90"}, {"up": "1x90"}, ""),
    "HbfGone": ({"hbf_up": "0x90"}, {"hbf_up": "1x89 0"}, ""),
    "HbfNotServing": ({"hbf_state": "1x90"}, {"hbf_state": "0x90"}, 'state="stale"'),
    "HbfRestarting": ({"hbf_uptime_seconds": "9x80 5 9 5 9 5 9x4"},
                      {"hbf_uptime_seconds": "9x80 5+60x9"}, ""),
    "HbfNoFrontEnd": ({'hbf_connections{socket="out"': "0x90", 'hbf_state{state="serving"': "1x90"},
                      {'hbf_connections{socket="out"': "0x90", 'hbf_state{state="serving"': "0x90"},
                      ""),
    "HbfSkippingBlocks": ({"hbf_blocks_skipped_total": "0+6x90", "hbf_blocks_in_total": "0+100x90"},
                          {"hbf_blocks_skipped_total": "0+4x90", "hbf_blocks_in_total": "0+100x90"},
                          ""),
    "HbfOverBudget": ({"hbf_blocks_over_budget_total": "0+2x90", "hbf_blocks_out_total": "0+99x90"},
                      {"hbf_blocks_over_budget_total": "5x90", "hbf_blocks_out_total": "0+99x90"},
                      ""),
    "HbfRefusingMessages": ({"hbf_rejected_total": "0+1x90"}, {"hbf_rejected_total": "0x87 9x2"},
                            'reason="size"'),
    "HbfNotSteering": ({"hbf_analog_seconds_count": "5x90", "hbf_blocks_out_total": "0+9x90"},
                       {"hbf_analog_seconds_count": "5x90", "hbf_blocks_out_total": "9x90"}, ""),
    "HbfSilencedSubbands": ({"hbf_subbands_silenced_total": "0x60 1x29"},
                            {"hbf_subbands_silenced_total": "0x90"}, ""),
    "HbfCannotSave": ({"hbf_saves_failed_total": "0+1x90"}, {"hbf_saves_failed_total": "3x90"}, ""),
    "HbfNeedsRestart": ({"hbf_needs_restart": "1x90"}, {"hbf_needs_restart": "0x60 1x29"}, ""),
}


def promtool(*words, **options):
    done = subprocess.run(["promtool", *words], capture_output=True, text=True, timeout=PATIENCE_S,
                          **options)
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_alert_fires_on_its_fault_and_only_then(bench):
    assert set(re.findall(r"alert: (\w+)", RULES.read_text())) == CASES.keys()

    def trial(alert, series, labels, firing):
        site = f'job="hbf",daemon="lab",{labels}}}'
        inputs = [{"series": name + ("," if "{" in name else "{") + site, "values": values}
                  for name, values in series.items()]
        count = f'count(ALERTS{{alertname="{alert}",alertstate="firing"}}) or vector(0)'
        check = {"expr": count, "eval_time": "90m", "exp_samples": [{"value": firing}]}
        return {"name": alert, "interval": "1m", "input_series": inputs,
                "promql_expr_test": [check]}

    trials = [trial(alert, series, labels, firing) for alert, (bad, well, labels) in CASES.items()
              for series, firing in ((bad, 1), (well, 0))]
    path = bench.folder / "trials.yml"
    path.write_text(json.dumps({"rule_files": [str(RULES)], "tests": trials}))
    promtool("test", "rules", path)


def test_prometheus_scrapes_the_monitor_and_sees_a_daemon_go(bench):
    daemon = bench.daemon(more="input = { stale_s = 1000; };")
    link, channel = Link(bench), rayleigh(1, 2, 3, 32)
    link.steer(covariance_of(channel))
    link.precode(channel)
    name = 'lab "1" \\ é'
    monitor = Monitor(bench, f"{name}={bench.stats}", f"absent={bench.stats}x", timeout=3)
    samples = monitor.samples_when(("hbf_blocks_out_total", name), 1)
    promtool("check", "metrics", input=monitor.request("/metrics").text)
    assert set(re.findall(r"hbf_\w+", RULES.read_text())) <= {key[0] for key in samples}

    path, address = bench.folder / "prometheus.yml", free_endpoints(1)[0].removeprefix("tcp://")
    path.write_text(json.dumps({
        "global": {"scrape_interval": "500ms", "evaluation_interval": "500ms"},
        "rule_files": [str(RULES)],
        "scrape_configs": [
            {"job_name": "hbf", "static_configs": [{"targets": [monitor.address]}]}]}))
    bench.start(f"--config.file={path}", f"--storage.tsdb.path={bench.folder}/data",
                f"--web.listen-address={address}", program="prometheus", stderr=None)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def query(expression, label):
        url = f"http://{address}/api/v1/query?{urllib.parse.urlencode({'query': expression})}"
        try:
            found = json.load(direct.open(url, timeout=PATIENCE_S))["data"]["result"]
        except urllib.error.URLError:
            return {}
        return {each["metric"][label]: float(each["value"][1]) for each in found}

    assert bench.until(lambda: query("hbf_up", "daemon"), 0.1) == {name: 1, "absent": 0}
    assert query("hbf_user_sinr_decibels", "user") == {
        user: samples["hbf_user_sinr_decibels", name, user] for user in "012"}
    bench.stop(daemon)
    bench.until(lambda: name in query('ALERTS{alertname="HbfGone"}', "daemon"), 0.1)
    assert query("hbf_sum_rate", "daemon") == {}
