"""Every socket of the package is made here."""

from __future__ import annotations

import errno
import math
import os
import socket
import stat
import time
from typing import TypeVar

import zmq

from .errors import Error
from .keys import Keys

CSI = "tcp://127.0.0.1:5700"
OUT = "tcp://127.0.0.1:5701"
STATS = "tcp://127.0.0.1:5702"
TIMEOUT_S = 5.0

_LONGEST_WAIT_MS = 2**31 - 1
# The kernel's heartbeats notice a daemon's host that has gone, so that ZeroMQ connects again.
_HEARTBEATS = {zmq.TCP_KEEPALIVE: 1, zmq.TCP_KEEPALIVE_IDLE: 1, zmq.TCP_KEEPALIVE_INTVL: 1,
               zmq.TCP_KEEPALIVE_CNT: 5}
_Self = TypeVar("_Self", bound="Closing")


class Closing:
    """Closes at the end of a `with` statement."""

    def close(self) -> None:
        raise NotImplementedError

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def deadline_after(seconds: float) -> float:
    return time.monotonic() + seconds


def _milliseconds(seconds: float) -> int:
    return math.ceil(min(max(seconds * 1000, 0), _LONGEST_WAIT_MS))


def _is_taken(path: str) -> bool:
    """ZeroMQ deletes whatever is at an ipc path to bind it, so only a dead socket may be there."""
    if not os.path.lexists(path):
        return False
    with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as probe:
        return (not stat.S_ISSOCK(os.lstat(path).st_mode)
                or probe.connect_ex(path) != errno.ECONNREFUSED)


class Link(Closing):
    """A socket on one endpoint. A leading @ binds and a leading > connects, as in hbfd's file.

    It has a context of its own, since only the end of a context waits for queued messages and
    frees the address for the next bind.
    """

    def __init__(self, kind: int, endpoint: str, *, binds: bool, linger_s: float = 0,
                 keys: Keys | None = None) -> None:
        if endpoint.startswith(("@", ">")):
            binds, endpoint = endpoint[0] == "@", endpoint[1:]
        if binds and endpoint.startswith("ipc://") and _is_taken(endpoint[len("ipc://"):]):
            raise Error(f"cannot bind {endpoint}: a file or a live socket is there")
        self.endpoint = endpoint
        # Ends a message about a daemon that stays silent.
        self.keys_hint = ("Does the daemon allow this key, and is daemon_key its key?" if keys else
                          "A daemon with keys needs keys=hbf.Keys(...).")
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self.socket = self._context.socket(kind)
        self.socket.setsockopt(zmq.LINGER, _milliseconds(linger_s))
        for option, value in _HEARTBEATS.items():
            self.socket.setsockopt(option, value)
        try:
            if keys:
                keys.apply(self.socket)
            (self.socket.bind if binds else self.socket.connect)(endpoint)
        except zmq.ZMQError as error:
            self.close()
            verb = "bind" if binds else "connect to"
            raise Error(f"cannot {verb} {endpoint}: {zmq.strerror(error.errno)}") from None

    def send(self, frame: bytes, deadline: float) -> bool:
        """False if there was no peer to take it by the deadline. A bound socket has none until one
        connects, and a connecting socket loses its own for good when its key is denied."""
        self.socket.setsockopt(zmq.SNDTIMEO, _milliseconds(deadline - time.monotonic()))
        try:
            self.socket.send(frame)
        except zmq.Again:
            return False
        return True

    def receive(self, deadline: float) -> bytes | None:
        """The next frame, or None once time.monotonic() has passed the deadline."""
        if self.socket.poll(_milliseconds(deadline - time.monotonic())):
            return self.socket.recv()
        return None

    def close(self) -> None:
        self.socket.close()
        self._context.term()
