"""Reads text files in the encodings that editors and spreadsheets save."""

import codecs
import os
import re
from pathlib import Path

from spikeloom.core.errors import CapacityError, FileError, InputError, warn
from spikeloom.core.support.disk import PathLike, checked_path
from spikeloom.core.support.memory import require_memory

MAX_BYTES = 2**30
_CHUNK = 2**20
_HEAD = 4096
_SAVE_AS_UTF8 = "Save the file as UTF-8."
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32LE",
    codecs.BOM_UTF32_BE: "UTF-32BE",
    codecs.BOM_UTF16_LE: "UTF-16LE",
    codecs.BOM_UTF16_BE: "UTF-16BE",
    codecs.BOM_UTF8: "UTF-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive, not text. Save it as CSV, or unpack it.",
    b"\xd0\xcf\x11\xe0\xa1\xb1": "an Office document, not text. Save it as CSV or plain text.",
    b"\x1f\x8b": "compressed with gzip. Unpack it first.",
    b"{\\rtf": "rich text (RTF), which is full of markup. Save it as plain text.",
    b"%PDF-": "a PDF document, not text. Save it as plain text.",
}
_NOT_IN_1252 = b"\x81\x8d\x8f\x90\x9d"
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
# What Cyrillic, East Asian, Mac and DOS code pages look like when taken for Windows-1252.
_GARBLED = re.compile(
    r"[\xc0-\xff]{4}|[^\x00-\x7f]{6}|\u0192|[a-z][\u017d\u0160\u0152\u0178\u201a\u201e\u2021]"
)


def read_text(path: PathLike, encoding: str | None = None) -> str:
    r"""Return the text of a file or pipe of up to 1 GiB, with every line end turned into "\n".

    Unless `encoding` names another, UTF-8, UTF-16 and UTF-32 (with its byte-order mark) are
    recognised, and anything else is Windows-1252. Raises FileError for what is not text.
    """
    checked_path(path)
    name = os.fspath(path)
    data = _read_bytes(name)
    for signature, description in _NOT_TEXT.items():
        if data.startswith(signature):
            raise FileError(f"{name} is {description}")
    require_memory(4 * len(data), f"Reading {name}", "Split the file.")
    encoding = encoding or _marked_encoding(data)
    text = _decode(name, data, encoding) if encoding else _decode_unmarked(name, data)
    _refuse_binary(name, text)
    # Joined files have byte-order marks in the middle; DOS tools end a file with Ctrl-Z.
    return _unix_line_ends(text.replace("\ufeff", "").removesuffix("\x1a"))


def located(name: str, line: int, message: str) -> str:
    """Put the file and line before a message."""
    return f"{name}, line {line}: {message}"


def shown(text: str) -> str:
    """Quote part of a file, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _read_bytes(name: str) -> bytearray:
    data = bytearray()
    try:
        with Path(name).open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            while max(size, len(data)) <= MAX_BYTES:
                if not (chunk := file.read(_CHUNK)):
                    return data
                data += chunk
    except FileNotFoundError:
        raise FileError(f"{name} does not exist. Check the name and the folder.") from None
    except IsADirectoryError:
        raise FileError(f"{name or '.'} is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise FileError(f"{name} cannot be read: {reason}.") from None
    raise CapacityError(f"{name} is larger than 1 GiB, the limit for a text file. Split it.")


def _marked_encoding(data: bytearray) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16 the high byte of every digit, separator and line end is zero.
    even, odd = data[:_HEAD:2].count(0), data[1:_HEAD:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + 1 + min(len(data), _HEAD) // 50:
        encoding = "UTF-16BE" if even > odd else "UTF-16LE"
        if re.search(r"[\s,;]", data[:_HEAD].decode(encoding, "replace")):
            return encoding
    return None


def _decode(name: str, data: bytearray, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        line = _last_line(data[: error.start].decode(encoding, "replace"))
        message = f"this is not valid {encoding}. {_SAVE_AS_UTF8}"
        raise FileError(located(name, line, message)) from None


def _decode_unmarked(name: str, data: bytearray) -> str:
    try:
        return data.decode("UTF-8")
    except UnicodeDecodeError:
        _refuse_binary(name, data[:_HEAD].decode("latin-1"))
    # Windows-1252 is valid UTF-8 only by rare chance, so count the bytes that are and are not.
    valid = data.decode("UTF-8", "ignore").encode()
    in_sequences = len(valid) - len(data.decode("ascii", "ignore"))
    if in_sequences > len(data) - len(valid) or any(byte in data for byte in _NOT_IN_1252):
        return _decode(name, data, "UTF-8")  # Raises, naming the line.
    text = data.decode("Windows-1252")
    if in_sequences or _GARBLED.search(text):
        warn(f"{name} was read as Windows-1252, but some letters look wrong. {_SAVE_AS_UTF8}")
    return text


def _refuse_binary(name: str, text: str) -> None:
    if "\0" in text or _CONTROL.search(text, 0, _HEAD):
        raise FileError(f"{name} holds binary data, not text. Save it as CSV or plain text.")


def _unix_line_ends(text: str) -> str:
    # "\r\r\n" is what a CSV writer leaves on Windows when the file also translates line ends.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _last_line(text: str) -> int:
    return _unix_line_ends(text).count("\n") + 1
