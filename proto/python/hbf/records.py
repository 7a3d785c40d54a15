"""The extension records that may follow a payload."""

from __future__ import annotations

import struct
from dataclasses import dataclass, field
from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from .errors import BadMessage
from .formats import exactly

_HEAD = struct.Struct("<II")

# A field of Records for each type, with the layout of its value.
_LAYOUTS: dict[int, tuple[str, str, tuple[str, ...]]] = {
    1: ("priorities", "<f4", ("users",)),
    2: ("user_noise", "<f4", ("users",)),
    3: ("error_variance", "<f4", ("users",)),
    4: ("error_covariance", "<c8", ("users", "row", "row")),
    5: ("user_ids", "<u4", ("users",)),
    6: ("left_out", "<u4", ("any",)),
    7: ("matrix", "<c8", ("antennas", "chains")),
}


@dataclass(frozen=True, eq=False)
class Records:
    """Each is None when absent, and a numpy array after `unpack`."""

    priorities: ArrayLike | None = None  # [user]
    user_noise: ArrayLike | None = None  # [user]
    error_variance: ArrayLike | None = None  # [user]
    error_covariance: ArrayLike | None = None  # [user, n, n] for a payload's rows of n
    user_ids: ArrayLike | None = None  # [user]
    left_out: ArrayLike | None = None  # in BB: identifiers
    matrix: ArrayLike | None = None  # in RF: the true F [antenna, chain]
    other: Mapping[int, bytes] = field(default_factory=dict)  # by type


def _shape(axes: tuple[str, ...], sizes: Mapping[str, int], count: int) -> tuple[int, ...]:
    return tuple(count if axis == "any" else sizes[axis] for axis in axes)


def pack_records(records: Records, sizes: Mapping[str, int]) -> bytes:
    values = dict(records.other)
    for number, (name, dtype, axes) in _LAYOUTS.items():
        if (given := getattr(records, name)) is None:
            continue
        array = exactly(given, dtype, name) if dtype == "<u4" else np.asarray(given, dtype)
        if array.shape != (shape := _shape(axes, sizes, array.size)):
            raise BadMessage(f"{name} has the shape {array.shape}; expected {shape}")
        values[number] = array.tobytes()
    return b"".join(_HEAD.pack(number, len(value)) + value for number, value in values.items())


def unpack_records(tail: memoryview, sizes: Mapping[str, int]) -> Records:
    values: dict[int, bytes] = {}
    while tail:
        if len(tail) < _HEAD.size:
            raise BadMessage("the frame ends inside a record's type or length")
        number, length = _HEAD.unpack_from(tail)
        end = _HEAD.size + length
        if len(tail) < end:
            raise BadMessage(f"the frame ends inside a record of type {number}")
        values.setdefault(number, bytes(tail[_HEAD.size:end]))
        tail = tail[end:]

    known: dict[str, Any] = {}
    for number, (name, dtype, axes) in _LAYOUTS.items():
        if (value := values.pop(number, None)) is None:
            continue
        try:
            array = np.frombuffer(value, dtype)
            known[name] = array.reshape(_shape(axes, sizes, array.size)).copy()
        except ValueError:
            raise BadMessage(f"{len(value)} bytes of {name} do not fit the header") from None
    return Records(**known, other=values)
