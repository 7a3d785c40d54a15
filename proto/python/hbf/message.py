"""Packing and unpacking frames, with no sockets."""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .errors import BadMessage
from .formats import Format, decode, encode, exactly
from .records import Records, pack_records, unpack_records

MAGIC = b"HBF1"
OPEN = 0xFFFF  # the code for no connection
DROPOUT = 1  # the flag in BB for CSI that had entries that were not finite

Kind = Literal["CSI", "ECSI", "COV", "RF", "BB"]

_HEADER = struct.Struct("<4s4sHHIQQQHHHHffII")
_SIZES = ("subbands", "users", "antennas", "chains")
_AXES = {
    "CSI": ("subbands", "users", "antennas"),
    "ECSI": ("subbands", "users", "chains"),
    "COV": ("antennas", "antennas"),
    "RF": ("antennas", "chains"),
    "BB": ("subbands", "users", "chains"),
}


@dataclass(frozen=True, eq=False)
class Message:
    """A header's fields, its payload and its records.

    `data` has the payload's axes, and holds true values whatever the format: complex numbers, or
    the codes of RF. Its shape gives the sizes, so `users`, `antennas` and `chains` are read only
    where it has no such axis, as for the users summed in COV.
    """

    kind: Kind
    data: NDArray[Any]
    cell: int = 0
    block: int = 0
    time_ns: int = 0
    epoch: int = 0
    noise: float = 0
    format: Format = Format.FLOAT32
    scale: float = 0  # the step of an integer format; 0 lets `pack` choose the finest
    flags: int = 0
    states: int = 0
    users: int = 0
    antennas: int = 0
    chains: int = 0
    records: Records = Records()


def _axes(kind: str) -> tuple[str, ...]:
    if kind not in _AXES:
        raise BadMessage(f"unknown kind {kind!r}; expected one of {', '.join(_AXES)}")
    return _AXES[kind]


def _checked_format(kind: str, number: int) -> Format:
    try:
        format = Format(number)
    except ValueError:
        raise BadMessage(f"unknown format {number}") from None
    if (kind == "RF" and format != Format.FLOAT32) or (kind != "BB" and format.is_bfp):
        raise BadMessage(f"{kind} does not come in the format {format.name}")
    return format


def _check_values(kind: str, noise: float, states: int) -> None:
    if not 0 <= noise < math.inf:
        raise BadMessage(f"noise is {noise}; expected a finite value of 0 or more")
    if kind == "RF" and not 2 <= states <= 0xFFFF:
        raise BadMessage(f"states is {states}; expected 2 to 65535 in RF")


def prefix_of(kind: Kind, cell: int) -> bytes:
    """The start of every message of that kind and cell, which a subscription selects them by."""
    if not 0 <= cell <= 0xFFFF:
        raise BadMessage(f"cell is {cell}; expected 0 to 65535")
    return struct.pack("<4s4sH", MAGIC, kind.ljust(4).encode(), cell)


def pack(message: Message) -> bytes:
    kind, data = message.kind, np.asarray(message.data)
    axes = _axes(kind)
    sizes = {"subbands": 0, "users": message.users, "antennas": message.antennas,
             "chains": message.chains, **dict(zip(axes, data.shape))}
    if data.size == 0 or data.shape != tuple(sizes[axis] for axis in axes):
        raise BadMessage(f"{kind} has the shape {data.shape}; expected ({', '.join(axes)})")
    _check_values(kind, message.noise, message.states)
    format = _checked_format(kind, message.format)

    if kind == "RF":
        payload, scale = exactly(data, "<u2", "codes").tobytes(), 0.0
    else:
        payload, scale = encode(data, format, message.scale)
    try:
        header = _HEADER.pack(MAGIC, kind.ljust(4).encode(), message.cell, format,
                              message.flags, message.block, message.time_ns, message.epoch,
                              *(sizes[name] for name in _SIZES), message.noise, scale,
                              len(payload), message.states)
    except (struct.error, OverflowError) as error:
        raise BadMessage(f"a field does not fit the header: {error}") from None
    return header + payload + pack_records(message.records, {**sizes, "row": data.shape[-1]})


def unpack(frame: bytes) -> Message:
    if len(frame) < _HEADER.size:
        raise BadMessage(f"{len(frame)} bytes are too few for a header")
    (magic, padded, cell, number, flags, block, time_ns, epoch, *counts, noise, scale, size,
     states) = _HEADER.unpack_from(frame)
    if magic != MAGIC:
        raise BadMessage(f"the frame starts with {magic!r}; expected {MAGIC!r}")
    kind = padded.decode("latin-1").rstrip(" ")
    sizes = dict(zip(_SIZES, counts))
    shape = tuple(sizes[axis] for axis in _axes(kind))
    _check_values(kind, noise, states)
    format = _checked_format(kind, number)

    body = memoryview(frame)[_HEADER.size:]
    if len(body) < size:
        raise BadMessage(f"the frame ends {size - len(body)} bytes before its payload does")
    expected = 2 * math.prod(shape) if kind == "RF" else format.payload_size(shape)
    if size != expected or 0 in shape:
        raise BadMessage(f"{size} bytes of payload do not fit {kind} of the shape {shape}")
    if kind == "RF":
        data: NDArray[Any] = np.frombuffer(body[:size], "<u2").reshape(shape).astype(np.uint16)
    else:
        data = decode(body[:size], shape, format, scale)
    return Message(kind, data, cell, block, time_ns, epoch, noise, format, scale, flags, states,
                   sizes["users"], sizes["antennas"], sizes["chains"],
                   unpack_records(body[size:], {**sizes, "row": shape[-1]}))
