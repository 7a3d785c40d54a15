"""How a payload holds its complex values."""

from __future__ import annotations

import enum
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import BadMessage

_LEAST_SCALE, _MOST_SCALE = np.float32(1e-37), np.float32(1e29)
_INTEGER_BITS = 16


class Format(enum.IntEnum):
    """BFP is O-RAN block floating point, in BB only, with the bits of a mantissa."""

    FLOAT32 = 0
    INT16 = 1
    BFP8, BFP9, BFP10, BFP11, BFP12, BFP13, BFP14, BFP15, BFP16 = range(264, 273)

    @property
    def bits(self) -> int:
        """Of a real or an imaginary part."""
        return {Format.FLOAT32: 32, Format.INT16: _INTEGER_BITS}.get(self, self - 256)

    @property
    def is_bfp(self) -> bool:
        return self >= Format.BFP8

    def payload_size(self, shape: tuple[int, ...]) -> int:
        return math.prod(shape[:-1]) * (self.is_bfp + (2 * shape[-1] * self.bits + 7) // 8)


def exactly(values: ArrayLike, dtype: str, name: str) -> NDArray[Any]:
    """Converts to an integer type, where numpy would silently wrap or round."""
    given, limits = np.asarray(values), np.iinfo(np.dtype(dtype))
    if np.iscomplexobj(given) or not np.array_equal(
            given, np.clip(np.round(given), limits.min, limits.max)):
        raise BadMessage(f"{name}: expected whole numbers from {limits.min} to {limits.max}")
    return given.astype(dtype)


def _check_scale(scale: float) -> None:
    if not _LEAST_SCALE <= np.float32(scale) <= _MOST_SCALE:
        raise BadMessage(f"scale is {scale:g}; expected {_LEAST_SCALE:g} to {_MOST_SCALE:g}")


def _places(bits: int) -> NDArray[np.int32]:
    """Of a mantissa's bits, in the order of the wire."""
    return np.arange(bits - 1, -1, -1, dtype=np.int32)


def _encode_bfp(steps: NDArray[np.float64], bits: int) -> bytes:
    """Each row of steps is a block."""
    limits = (2 ** (bits - 1) - 0.5) * 2.0 ** np.arange(_INTEGER_BITS - bits)
    exponents = np.searchsorted(limits, abs(steps).max(axis=1, keepdims=True), side="right")
    mantissas = np.rint(steps / 2.0 ** exponents).astype(np.int32)
    digits = (mantissas[..., np.newaxis] >> _places(bits)) & 1
    packed = np.packbits(digits.reshape(len(steps), -1), axis=1)
    return np.hstack([exponents.astype(np.uint8), packed]).tobytes()


def _decode_bfp(blocks: NDArray[np.uint8], chains: int, bits: int) -> NDArray[np.float32]:
    digits = np.unpackbits(blocks[:, 1:], axis=1, count=2 * chains * bits)
    worth = 2 ** _places(bits)
    worth[0] *= -1  # two's complement
    mantissas = digits.reshape(len(blocks), 2 * chains, bits) @ worth
    return np.asarray(mantissas * 2.0 ** (blocks[:, :1] & 0x0F), np.float32)


def encode(values: NDArray[Any], format: Format, scale: float) -> tuple[bytes, float]:
    """Returns the payload and its scale. It never clips."""
    if format == Format.FLOAT32:
        return np.asarray(values, "<c8").tobytes(), 0
    parts = np.ascontiguousarray(values, np.complex128).view(np.float64)
    most = (2 ** (format.bits - 1) - 1) << (_INTEGER_BITS - format.bits)
    if not math.isfinite(peak := float(abs(parts).max())):
        raise BadMessage(f"{format.name} cannot hold a value that is not finite")
    if scale == 0:
        scale = max(peak / most, float(_LEAST_SCALE)) if peak else 1
    _check_scale(scale)
    scale = float(np.float32(scale))
    steps = parts.reshape(-1, parts.shape[-1]) / scale
    if format == Format.INT16:
        return exactly(np.rint(steps), "<i2", f"values / {scale:g}").tobytes(), scale
    if peak / scale >= most + 0.5:
        raise BadMessage(f"{format.name} cannot hold {peak:g} at a scale of {scale:g}")
    return _encode_bfp(steps, format.bits), scale


def decode(payload: memoryview, shape: tuple[int, ...], format: Format,
           scale: float) -> NDArray[np.complex64]:
    if format == Format.FLOAT32:
        return np.frombuffer(payload, "<c8").reshape(shape).astype(np.complex64)
    _check_scale(scale)
    if format == Format.INT16:
        steps = np.frombuffer(payload, "<i2").astype(np.float32)
    else:
        blocks = np.frombuffer(payload, np.uint8).reshape(math.prod(shape[:-1]), -1)
        steps = _decode_bfp(blocks, shape[-1], format.bits)
    return (steps * np.float32(scale)).view(np.complex64).reshape(shape)
