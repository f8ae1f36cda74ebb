"""CRC-32, the checksum of zlib, PNG and Ethernet."""

import zlib
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._calls import call, numbers
from spikeloom_algorithms._hashing.remainders import by_feedback, by_tree
from spikeloom_algorithms._parts.streams import in_turn, latest
from spikeloom_algorithms._variants import Varied

Variant: TypeAlias = Literal["parallel", "streaming"]
_LONG = 4096  # The bytes past which `crc32` streams, since a circuit for them is slow to build.


class CRC32(Varied, parts.WiredBrick):
    """`zlib.crc32(data)` for the bytes along the last axis, of which there may be none.

    The bytes come as numbers from 0 to 255, or one a tick as `Raster(ticks=n, shape=8)`, with the
    lowest bit first. Unless `variant` is given, the linker chooses. "parallel" is a tree of
    parities. "streaming" is a feedback shift register that takes a byte a tick.

    Growth: 14 n neurons, 800 n synapses and log(n) ticks, for n bytes, if parallel. If streaming,
    1,200 neurons, 28,000 synapses and n ticks; bytes that come all at once take 8 n synapses more.
    """

    inputs = {"data": (sl.Binary, sl.Raster)}
    _variant_names = get_args(Variant)

    def __init__(self, *, variant: Variant | None = None) -> None:
        super().__init__(variant)

    def _wire(self, data: parts.Word | parts.Signal) -> parts.Word:
        length, streaming = _length(data.coding), self.variant == "streaming"
        if isinstance(data, parts.Word):
            bits = in_turn(data.extended(8).moveaxis(-2, -1)) if streaming else data.extended(8)
        elif streaming:
            bits = data.bits
        else:
            bits = latest(data.bits, length, before=length).moveaxis(-1, -2)
        return parts.Word.unsigned(by_feedback(bits, length) if streaming else by_tree(bits))

    def function(self, data: Any) -> Any:
        data = np.asarray(data)
        if data.dtype == bool:  # Only a raster decodes so.
            data = np.moveaxis(np.packbits(data, -1, bitorder="little")[..., 0], 0, -1)
        messages = data.astype(np.uint8)
        sums = [zlib.crc32(messages[index].tobytes()) for index in np.ndindex(data.shape[:-1])]
        return np.reshape(sums, data.shape[:-1])


def crc32(
    data: bytes | bytearray | memoryview | ArrayLike,
    *,
    variant: Variant | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `zlib.crc32(data)` for bytes, or for numbers from 0 to 255. See `CRC32`.

    An array has a message along its last axis, and so gives a checksum for each of its rows.

    >>> hex(crc32(b"123456789"))
    '0xcbf43926'
    """
    message = _bytes(data)
    if variant is None and message.shape[-1] > _LONG:
        variant = "streaming"
    given: tuple[sl.Coding, Any] = sl.Binary(high=255, shape=message.shape), message
    if variant == "streaming":
        rows = np.unpackbits(np.moveaxis(message, -1, 0)[..., None], -1, bitorder="little")
        given = sl.Raster(ticks=len(rows), shape=rows.shape[1:]), rows
    return call(CRC32(variant=variant), {"data": given}, target, seed, return_cost)


def _bytes(data: Any) -> NDArray[np.uint8]:
    if isinstance(data, bytes | bytearray | memoryview):
        return np.frombuffer(bytes(data), np.uint8)
    if isinstance(data, str):
        raise sl.InputError("data is text, which has no bytes of its own. Give data.encode().")
    array = numbers(data, "data")
    if not array.ndim:
        raise sl.InputError(f"data is the single number {array}. Give bytes, or a list of them.")
    wrong = (array < 0) | (array > 255) | (array != np.floor(array))
    if wrong.any():
        raise sl.CodingError(
            f"data holds {array[wrong][0]}, which is not a byte. Give whole numbers from 0 to 255, "
            "or an array's own bytes with data.tobytes()."
        )
    return array.astype(np.uint8)


def _length(data: sl.Coding) -> int:
    if isinstance(data, sl.Raster) and data.shape[-1:] == (8,) and data.ticks is not None:
        return data.ticks
    if (
        isinstance(data, sl.Binary)
        and data.shape
        and data.resolution == 1
        and 0 <= data.lowest <= data.highest <= 255
    ):
        return data.shape[-1]
    raise sl.CodingError(
        f"{data} is not a run of bytes. Use Binary(high=255, shape=n) or Raster(ticks=n, shape=8)."
    )
