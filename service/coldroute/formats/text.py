"""The one place where a file's bytes become text."""

import codecs
from os import PathLike
from pathlib import Path

from coldroute.formats.code_pages import likeliest_code_page
from coldroute.formats.remarks import remark
from coldroute_schemas.errors import InputError, shown

FilePath = str | PathLike[str]

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DOS_END_OF_FILE = "\x1a"


def read_bytes(path: FilePath, most: int = -1) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", source=str(path)) from None


def read_text(path: FilePath) -> str:
    """A file's text, whatever its encoding, with `\\n` for line ends."""
    return decode(read_bytes(path), str(path))


def decode(data: bytes, source: str, encoding: str | None = None, timezone: str | None = None) -> str:
    """`timezone` hints at the code page of bytes that are not Unicode."""
    encoding = declared_encoding(data) or encoding or _undeclared_encoding(data, source, timezone)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"--encoding: {shown(encoding)} is unknown; try utf-8, cp1252 or gbk") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: is not {encoding} text", source=source) from None
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def declared_encoding(data: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    return None


def _undeclared_encoding(data: bytes, source: str, timezone: str | None) -> str:
    if b"\0" in data:
        raise InputError("is not a text file", source=source)
    text = data.decode(errors="replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    # Mostly sound UTF-8 is damaged UTF-8: reading it in a code page would garble all the rest.
    if not broken or broken * 2 <= len(text) - len(text.encode("ascii", "ignore")) - broken:
        return "utf-8"
    encoding = likeliest_code_page(data, timezone)
    remark(source, f"is not UTF-8, and was read as {encoding}; check its accented names")
    return encoding
