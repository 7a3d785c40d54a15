"""Every socket of the package is made here."""

from __future__ import annotations

import math
import time
from typing import TypeVar

import zmq

from .errors import Error

CSI = "tcp://127.0.0.1:5700"
OUT = "tcp://127.0.0.1:5701"
STATS = "tcp://127.0.0.1:5702"
TIMEOUT_S = 5.0

_LONGEST_WAIT_MS = 2**31 - 1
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


class Link(Closing):
    """A socket on one endpoint. A leading @ binds and a leading > connects, as in hbfd's file.

    It has a context of its own, since only the end of a context waits for queued messages and
    frees the address for the next bind.
    """

    def __init__(self, kind: int, endpoint: str, *, binds: bool, linger_s: float = 0) -> None:
        if endpoint.startswith(("@", ">")):
            binds, endpoint = endpoint[0] == "@", endpoint[1:]
        self.endpoint = endpoint
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self.socket = self._context.socket(kind)
        self.socket.setsockopt(zmq.LINGER, _milliseconds(linger_s))
        try:
            (self.socket.bind if binds else self.socket.connect)(endpoint)
        except zmq.ZMQError as error:
            self.close()
            verb = "bind" if binds else "connect to"
            raise Error(f"cannot {verb} {endpoint}: {zmq.strerror(error.errno)}") from None

    def receive(self, deadline: float) -> bytes | None:
        """The next frame, or None once time.monotonic() has passed the deadline."""
        if self.socket.poll(_milliseconds(deadline - time.monotonic())):
            return self.socket.recv()
        return None

    def close(self) -> None:
        self.socket.close()
        self._context.term()
