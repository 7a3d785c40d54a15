"""An estimator and a front end in one, for programs that wait for each answer."""

from __future__ import annotations

import contextlib
import time
from typing import Any, Iterator

import numpy as np
from numpy.typing import ArrayLike

from . import status
from .errors import BadMessage, Error, Refused, Timeout
from .estimator import Estimator, covariance
from .formats import Format
from .front_end import FrontEnd, Setting, Weights
from .keys import Keys
from .records import Records
from .sockets import CSI, OUT, STATS, TIMEOUT_S, Closing, deadline_after

# The daemon answers a refused message with silence, so a wait looks at its stats this often.
_LOOK_PERIOD_S = 0.2

_HINTS = {
    "source": 'it steers on a covariance only when analog.source is "covariance"',
    "limit": "the block exceeds precoder.max_users or precoder.max_subbands",
    "epoch": "the setting is unknown, or older than analog.history",
    "record": "a record has a value that is not allowed",
    "not_finite": "a block needs a finite entry, and a covariance no other",
    "no_signal": "the covariance is all zero",
    "covariance": "the covariance is not Hermitian and non-negative",
}


def _other_refusals(stats: dict[str, Any]) -> int:
    return int(stats["rejected"] - stats["blocks_refused"])


class Client(Closing):
    """Connects to a running daemon. `timeout` bounds each wait, in seconds."""

    def __init__(self, csi: str = CSI, out: str = OUT, stats: str = STATS, *,
                 timeout: float = TIMEOUT_S, keys: Keys | None = None) -> None:
        self._stats_endpoint, self._timeout, self._keys = stats, timeout, keys
        self._seen = self.stats()
        cell = self._seen["cell"]
        with contextlib.ExitStack() as opened:
            self._estimator = opened.enter_context(
                Estimator(csi, cell=cell, timeout=timeout, keys=keys))
            self._front_end = opened.enter_context(
                FrontEnd(out, cell=cell, timeout=timeout, keys=keys))
            self._front_end.wait_until_subscribed()
            self._estimator.wait_for_subscriber()
            self._opened = opened.pop_all()

    def close(self) -> None:
        self._opened.close()

    def stats(self) -> dict[str, Any]:
        return status.stats(self._stats_endpoint, timeout=self._timeout, keys=self._keys)

    def setting(self) -> Setting:
        """The setting that serves the next block: the one to measure ECSI through."""
        while self._front_end.poll():
            pass
        return self._front_end.setting_for(self._estimator.next_block)

    def steer(self, csi: ArrayLike, *, noise: float = 0) -> Setting:
        """Steers the beams on the covariance of csi [..., user, antenna]."""
        rows = np.atleast_2d(csi)
        self._check_last_axis(rows, "antennas")
        return self.steer_on_covariance(covariance(rows), users=rows.shape[-2], noise=noise)

    def steer_on_covariance(self, q: ArrayLike, *, users: int = 0, noise: float = 0) -> Setting:
        """Returns the new setting, or the newest one if the gain was below `analog.min_gain`."""
        self._check_last_axis(q, "antennas")
        before = self._seen = self.stats()
        self._estimator.send_covariance(q, users=users, noise=noise)
        for arrival in self._arrivals("setting"):
            if isinstance(arrival, Setting) and arrival.epoch > before["epoch"]:
                return arrival
            if arrival is None:
                self._seen = self.stats()
                if _other_refusals(self._seen) > _other_refusals(before):
                    raise self._refusal("the covariance", before)
                if self._seen["settings_declined"] > before["settings_declined"]:
                    break
        return self._front_end.settings[max(self._front_end.settings)]

    def solve(self, csi: ArrayLike, *, through: Setting | None = None, block: int | None = None,
              noise: float = 0, records: Records = Records(), format: Format = Format.FLOAT32,
              scale: float = 0) -> Weights:
        """The weights for csi [subband, user, antenna], or [user, antenna] for one subband. With
        `through` it is ECSI [subband, user, chain], measured through that setting."""
        self._check_last_axis(csi, "chains" if through else "antennas")
        sent = self._estimator.send_csi(csi, epoch=through.epoch if through else None, block=block,
                                        noise=noise, records=records, format=format, scale=scale)
        arrivals = self._arrivals(f"weights for block {sent.block}")
        while True:
            arrival = next(arrivals)
            if isinstance(arrival, Weights):
                if (arrival.block, arrival.time_ns) == (sent.block, sent.time_ns):
                    return arrival
            elif arrival is None:
                before, self._seen = self._seen, self.stats()
                if self._seen["blocks_refused"] > before["blocks_refused"]:
                    raise self._refusal(f"block {sent.block}", before)

    def _check_last_axis(self, values: ArrayLike, name: str) -> None:
        if (shape := np.shape(values))[-1:] != (self._seen[name],):
            raise BadMessage(f"the array has the shape {shape}; expected the daemon's "
                             f"{self._seen[name]} {name} on its last axis")

    def _arrivals(self, awaited: str) -> Iterator[Setting | Weights | None]:
        """What the daemon publishes, with a None whenever it is time to look at the stats."""
        deadline = deadline_after(self._timeout)
        while (now := time.monotonic()) < deadline:
            look = min(now + _LOOK_PERIOD_S, deadline)
            while (left := look - time.monotonic()) > 0:
                if arrival := self._front_end.poll(left):
                    yield arrival
            yield None
        raise Timeout(f"no {awaited} came in {self._timeout:g} s; hbfd's log and its stats tell "
                      "whether the message was refused, or skipped for another estimator's")

    def _refusal(self, subject: str, before: dict[str, Any]) -> Error:
        reasons = tuple(reason for reason, count in self._seen["rejected_by_reason"].items()
                        if count > before["rejected_by_reason"][reason])
        causes = ", ".join(f"{reason} ({_HINTS[reason]})" if reason in _HINTS else reason
                           for reason in reasons)
        return Refused(f"hbfd refused {subject}: {causes}; its log says more", reasons)
