"""A real hbf monitor on a free port, and the stand-ins that several tests put before it."""

import http.client
import json
import re
import threading
import urllib.parse

import zmq
from conftest import PATIENCE_S, Bench

SAMPLE = re.compile(r'(\w+)\{((?:\w+="(?:[^"\\]|\\.)*",?)+)\} (\S+)')
LABEL = re.compile(r'(\w+)="((?:[^"\\]|\\.)*)"')


def unescape(text):
    return re.sub(r"\\(.)", lambda match: "\n" if match[1] == "n" else match[1], text)


class Monitor:
    def __init__(self, bench, *words, interval=0.05, timeout=PATIENCE_S, listen="127.0.0.1:0"):
        self.bench = bench
        self.process = bench.start("monitor", "--listen", listen, "--interval", interval,
                                   "--timeout", timeout, *words)
        self.url = self.process.stdout.readline().split()[1]
        self.address = urllib.parse.urlsplit(self.url).netloc

    def request(self, path, method="GET", **options):
        connection = http.client.HTTPConnection(self.address, timeout=PATIENCE_S)
        connection.request(method, path, **options)
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response

    def samples(self):
        """{(name, daemon, its other labels' values): value}"""
        found = {}
        for line in self.request("/metrics").text.split("\n")[:-1]:
            if not line.startswith("#"):
                name, labels, value = SAMPLE.fullmatch(line).groups()
                key = name, *(unescape(text) for _, text in LABEL.findall(labels))
                assert key not in found
                found[key] = float(value)
        return found

    def samples_when(self, key, value):
        return self.bench.until(lambda: (found := self.samples()).get(key) == value and found)

    def state(self):
        return json.loads(self.request("/state.json").text)


def beside(bench, name):
    """A bench for a further daemon, which ends with the first."""
    (bench.folder / name).mkdir()
    other = Bench(bench.folder / name)
    other.context, other.processes = bench.context, bench.processes
    other.sockets = bench.sockets
    return other


class StandIn:
    """A stats socket with fixed answers, which counts its questions."""

    def __init__(self, endpoint, **answers):
        self.answers, self.questions = answers, []
        self.context = zmq.Context()
        self.socket = self.context.socket(zmq.REP)
        self.socket.bind(endpoint)
        self.thread = threading.Thread(target=self.serve)

    def serve(self):
        try:
            while True:
                self.questions.append(self.socket.recv().decode())
                answer = self.answers.get(self.questions[-1], {"error": "unknown"})
                self.socket.send(answer if type(answer) is bytes else json.dumps(answer).encode())
        except zmq.ContextTerminated:
            self.socket.close(linger=0)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *error):
        self.context.term()
        self.thread.join()
