"""Text from the bytes of a user's file, however it was saved."""

import codecs
from pathlib import Path

from relang.diagnostics import Source, error
from relang.files import read_start

MAX_SOURCE_BYTES = 64 * 2**20

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 4096
_ESCAPED_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark, else Windows-1252. Lines end in "\\n"."""
    encoding = _marked_encoding(data) or _wide_encoding(data[:_SAMPLE_BYTES])
    try:
        text = data.decode(encoding or "utf-8", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = _not_quite_utf8(data)
    text = text.lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def source_from_bytes(data: bytes, name: str) -> Source:
    """A model's text. Binary and oversized files are refused."""
    if len(data) > MAX_SOURCE_BYTES:
        raise error(
            f"{name} is larger than the {MAX_SOURCE_BYTES // 2**20} MiB that a model may have",
            hint='measured data belongs in a file of its own: profile NAME from "FILE" { ... }',
        )
    text = decode(data)
    if "\0" in text:
        raise error(f"{name} is not a text file", hint="save the model as plain text, in UTF-8")
    return Source(name, text)


def read_source(path: Path, name: str | None = None) -> Source:
    name = str(path) if name is None else name
    data = read_start(path, MAX_SOURCE_BYTES + 1, name)
    return source_from_bytes(data, name)


def _not_quite_utf8(data: bytes) -> str:
    """Windows-1252, or UTF-8 into which a few such bytes were pasted."""
    valid = data.decode("utf-8", "ignore")
    valid_letters = len(valid) - len(valid.encode("ascii", "ignore"))
    if valid_letters < len(data) - len(valid.encode()):
        return data.decode("cp1252", "replace")
    return data.decode("utf-8", "surrogateescape").translate(_ESCAPED_BYTES)


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _wide_encoding(sample: bytes) -> str | None:
    """Digits, spaces and line ends leave zero bytes at places that tell the width and order."""
    if b"\0" not in sample:
        return None

    def zeros(start: int, step: int) -> float:
        column = sample[start::step]
        return column.count(0) / max(len(column), 1)

    if zeros(3, 4) == 1 and zeros(2, 4) > 0.9 and zeros(0, 4) < 0.5:
        return "utf-32-le"
    if zeros(0, 4) == 1 and zeros(1, 4) > 0.9 and zeros(3, 4) < 0.5:
        return "utf-32-be"
    even, odd = zeros(0, 2), zeros(1, 2)
    if odd > 0.2 and even < odd / 4:
        return "utf-16-le"
    if even > 0.2 and odd < even / 4:
        return "utf-16-be"
    return None
