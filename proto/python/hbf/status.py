"""The daemon's stats socket."""

from __future__ import annotations

import json
from typing import Any

import zmq

from .errors import Timeout
from .keys import Keys
from .sockets import STATS, TIMEOUT_S, Link, deadline_after


def stats(endpoint: str = STATS, *, timeout: float = TIMEOUT_S,
          keys: Keys | None = None) -> dict[str, Any]:
    """The daemon's counters, timings and predicted rates."""
    # A REQ socket that missed its answer cannot ask again, so each request has its own.
    with Link(zmq.REQ, endpoint, binds=False, keys=keys) as link:
        deadline = deadline_after(timeout)
        reply = link.receive(deadline) if link.send(b"stats", deadline) else None
    if reply is None:
        raise Timeout(f"no stats came from {link.endpoint} in {timeout:g} s; is hbfd running, and "
                      f"is that its sockets.stats? {link.keys_hint}")
    answer: dict[str, Any] = json.loads(reply)
    return answer
