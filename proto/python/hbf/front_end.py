"""The receiving side: settings, and the weights that belong to them."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import zmq
from numpy.typing import NDArray

from .errors import Timeout
from .keys import Keys
from .message import DROPOUT, OPEN, Message, prefix_of, unpack
from .sockets import OUT, TIMEOUT_S, Closing, Link, deadline_after

# The setting in force, the 16 that may be pending, and past ones for weights that come late.
_KEPT_SETTINGS = 64


@dataclass(frozen=True, eq=False)
class Setting:
    """One position of the phase shifters."""

    epoch: int
    first_block: int
    states: int
    codes: NDArray[np.uint16]  # [antenna, chain]; OPEN for no connection
    matrix: NDArray[np.complex64]  # F [antenna, chain], with any calibration

    @staticmethod
    def of(message: Message) -> Setting:
        """From an RF message."""
        codes, matrix = message.data, message.records.matrix
        if matrix is None:
            matrix = np.where(codes == OPEN, 0, np.exp(2j * np.pi / message.states * codes))
        return Setting(message.epoch, message.block, message.states, codes,
                       np.asarray(matrix, np.complex64))


@dataclass(frozen=True, eq=False)
class Weights:
    """One block's baseband weights, with the setting that they were solved for."""

    values: NDArray[np.complex64]  # w [subband, user, chain]
    setting: Setting
    block: int
    time_ns: int
    dropouts: bool  # the CSI had entries that were not finite
    user_ids: tuple[int, ...]
    left_out: tuple[int, ...]  # the identifiers of users who got no weight

    @staticmethod
    def of(message: Message, setting: Setting) -> Weights:
        """From a BB message, and the setting that its epoch names."""
        ids, left_out = message.records.user_ids, message.records.left_out
        return Weights(message.data, setting, message.block, message.time_ns,
                       bool(message.flags & DROPOUT),
                       tuple(range(message.data.shape[1]) if ids is None else
                             np.asarray(ids).tolist()),
                       () if left_out is None else tuple(np.asarray(left_out).tolist()))

    @property
    def precoder(self) -> NDArray[np.complex64]:
        """F w [subband, user, antenna]: what the antennas send for each user's unit symbol."""
        return np.asarray(self.values @ self.setting.matrix.T, np.complex64)


_Arrival = TypeVar("_Arrival", Setting, Weights)


class FrontEnd(Closing):
    """Subscribes to the daemon's `sockets.out`, and keeps recent settings by epoch."""

    def __init__(self, endpoint: str = OUT, *, cell: int = 0, timeout: float = TIMEOUT_S,
                 keys: Keys | None = None) -> None:
        self.cell, self.timeout = cell, timeout
        self.settings: dict[int, Setting] = {}
        self.discarded = 0  # weights whose setting was not known
        # No wider, or an estimator on the same bus would take this for its daemon. The weights
        # go first, so that a setting shows that both subscriptions have arrived.
        prefixes = prefix_of("BB", cell), prefix_of("RF", cell)
        self._link = Link(zmq.SUB, endpoint, binds=False, keys=keys)
        for prefix in prefixes:
            self._link.socket.setsockopt(zmq.SUBSCRIBE, prefix)

    def close(self) -> None:
        self._link.close()

    def poll(self, timeout: float = 0) -> Setting | Weights | None:
        """The next setting or weights to arrive, or None. Settings come more than once."""
        deadline = deadline_after(timeout)
        while (frame := self._link.receive(deadline)) is not None:
            if arrival := self._take(unpack(frame)):
                return arrival
            if timeout > 0 and time.monotonic() > deadline:
                break
        return None

    def _take(self, message: Message) -> Setting | Weights | None:
        if message.cell != self.cell:
            return None
        if message.kind == "RF":
            setting = self.settings[message.epoch] = Setting.of(message)
            if len(self.settings) > _KEPT_SETTINGS:
                del self.settings[min(self.settings.keys() - {message.epoch})]
            return setting
        if message.kind == "BB" and message.epoch in self.settings:
            return Weights.of(message, self.settings[message.epoch])
        self.discarded += message.kind == "BB"
        return None

    def _await(self, kind: type[_Arrival]) -> _Arrival:
        deadline = deadline_after(self.timeout)
        while arrival := self.poll(deadline - time.monotonic()):
            if isinstance(arrival, kind):
                return arrival
            if time.monotonic() > deadline:
                break
        if self.settings and kind is Weights:
            raise Timeout(f"no weights came from {self._link.endpoint} in {self.timeout:g} s; "
                          "hbf.stats() tells whether blocks reach the daemon, or are refused")
        raise Timeout(f"nothing for cell {self.cell} came from {self._link.endpoint} in "
                      f"{self.timeout:g} s; is hbfd running, with that cell and sockets.out, and "
                      f'output.format "hbf"? {self._link.keys_hint}')

    def receive(self) -> Weights:
        """The next weights."""
        return self._await(Weights)

    def wait_until_subscribed(self) -> None:
        """After this, the weights of every block that is sent will arrive."""
        # The first setting may be a greeting, sent before the subscription was read. The second
        # cannot be, and subscribing again asks for it at once.
        self._await(Setting)
        self._link.socket.setsockopt(zmq.SUBSCRIBE, prefix_of("RF", self.cell))
        self._await(Setting)

    def setting_for(self, block: int) -> Setting:
        """The setting to load for a block, of those received: the highest epoch whose first block
        has come. Without one, block numbers have started again, and the newest serves."""
        if not self.settings:
            self._await(Setting)
        due = [epoch for epoch, setting in self.settings.items() if setting.first_block <= block]
        return self.settings[max(due or self.settings)]
