"""The sending side: channel estimates and covariances."""

from __future__ import annotations

import time
from typing import Literal

import numpy as np
import zmq
from numpy.typing import ArrayLike, NDArray

from .errors import Timeout
from .formats import Format
from .keys import Keys
from .message import Message, pack, prefix_of
from .records import Records
from .sockets import CSI, TIMEOUT_S, Closing, Link, deadline_after


def covariance(csi: ArrayLike) -> NDArray[np.complex64]:
    """The q [antenna, antenna] of COV, for csi [..., user, antenna]: summed over users, and
    averaged over any axes before them. Entries that are not finite count as zero."""
    rows = np.atleast_2d(np.asarray(csi, np.complex128))
    users, antennas = rows.shape[-2:]
    rows = np.where(np.isfinite(rows), rows, 0).reshape(-1, antennas)
    return np.asarray(rows.T @ rows.conj() * (users / len(rows)), np.complex64)


class Estimator(Closing):
    """Publishes to the daemon's `sockets.csi`, and numbers the blocks.

    Each send first waits for a subscription that selects its message, since ZeroMQ would drop the
    message without one.
    """

    def __init__(self, endpoint: str = CSI, *, cell: int = 0, timeout: float = TIMEOUT_S,
                 keys: Keys | None = None) -> None:
        self.cell, self.timeout = cell, timeout
        self.next_block = 0
        self._link = Link(zmq.XPUB, endpoint, binds=True, linger_s=timeout, keys=keys)
        self._prefixes: set[bytes] = set()

    def close(self) -> None:
        """Waits for queued messages to leave, for at most the timeout."""
        self._link.close()

    def wait_for_subscriber(self) -> None:
        """Waits for one that takes this cell's CSI, ECSI or COV."""
        self._await_subscription(prefix_of("CSI", self.cell), prefix_of("ECSI", self.cell),
                                 prefix_of("COV", self.cell))

    def _await_subscription(self, *frames: bytes) -> None:
        def selected() -> bool:
            return any(frame.startswith(prefix) for frame in frames for prefix in self._prefixes)

        deadline = deadline_after(self.timeout)
        while notice := self._link.receive(0 if selected() else deadline):
            (self._prefixes.add if notice[0] else self._prefixes.discard)(notice[1:])
        if not selected():
            hint = ("Others subscribed, but not to this cell or kind." if self._prefixes else
                    self._link.keys_hint)
            raise Timeout(f"nobody subscribed to {self._link.endpoint} in {self.timeout:g} s; is "
                          f"hbfd running, and is that its sockets.csi? {hint}")

    def send(self, message: Message) -> None:
        """Sends any message as it is."""
        frame = pack(message)
        self._await_subscription(frame)
        self._link.socket.send(frame)

    def send_csi(self, csi: ArrayLike, *, epoch: int | None = None, block: int | None = None,
                 noise: float = 0, records: Records = Records(),
                 format: Format = Format.FLOAT32, scale: float = 0) -> Message:
        """Sends csi [subband, user, antenna], or [user, antenna] for one subband, and returns what
        it sent. With `epoch` it is ECSI [subband, user, chain], measured through that setting."""
        data = np.asarray(csi)
        kind: Literal["CSI", "ECSI"] = "CSI" if epoch is None else "ECSI"
        message = Message(kind, data[np.newaxis] if data.ndim == 2 else data, cell=self.cell,
                          block=self.next_block if block is None else block,
                          time_ns=time.monotonic_ns(), epoch=epoch or 0, noise=noise,
                          format=format, scale=scale, records=records)
        self.send(message)
        self.next_block = message.block + 1
        return message

    def send_covariance(self, q: ArrayLike, *, users: int = 0, noise: float = 0) -> None:
        """`users` says how many were summed in q; 0 is taken as one for each chain."""
        self.send(Message("COV", np.asarray(q), cell=self.cell, block=self.next_block,
                          time_ns=time.monotonic_ns(), noise=noise, users=users))
