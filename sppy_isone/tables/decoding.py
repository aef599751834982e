"""From a user's file to bytes and text: size limits, gzip and encodings."""

import codecs
import gzip
import io
import re
import tomllib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from typing import Any, TypeAlias

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import quoted, warn_input

FilePath: TypeAlias = str | PathLike[str]

_GZIP_MARK = b"\x1f\x8b"
# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)}
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19]")


@contextmanager
def in_file(source: object) -> Iterator[None]:
    """Puts the file's name before the message of any `InputError` in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def read_bytes(path: FilePath, max_bytes: int | None = None) -> bytes:
    """The file's content, unpacked if it is gzip, whatever its name."""
    limit = limits.MAX_FILE_BYTES if max_bytes is None else max_bytes
    try:
        with open(path, "rb") as file:
            data = _read_bounded(file, limit, f"{path}: the file")
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not data.startswith(_GZIP_MARK):
        return data
    try:
        return _read_bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), limit, f"{path}: unpacked, the file")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged or cut short ({error})") from None


def read_head(path: FilePath, size: int = 65_536) -> bytes:
    """The first bytes, unpacked if the file is gzip, to tell its format by. Empty if it cannot be read."""
    with suppress(OSError, EOFError, zlib.error), open(path, "rb") as file:
        is_packed = file.peek(2).startswith(_GZIP_MARK)
        return gzip.GzipFile(fileobj=file).read(size) if is_packed else file.read(size)
    return b""


def read_text(path: FilePath, max_bytes: int | None = None) -> str:
    """The file's text, with every line ending as a line feed."""
    return decode(read_bytes(path, max_bytes), path)


def read_toml(path: FilePath) -> dict[str, Any]:
    text = read_text(path, limits.MAX_SETTINGS_BYTES)
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.replace("\u00a0", " "))  # Text copied from a web page has no-break spaces.
    except (ValueError, RecursionError) as error:
        hint = '; type quotes as plain "' if re.search("[“”„‘’]", text) else ""
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None


def decode(data: bytes, source: object) -> str:
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source}: the {encoding.upper()} text is damaged or cut short") from None
        text = _decode_legacy(data, source)
    _refuse_binary(text, source)
    # Joined files hold a mark at each seam, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\x00" in text:
        raise InputError(f"{source}: the file holds NUL bytes, so it is damaged or is not text")
    while "\r\r" in text:  # `re.sub` would hold a piece for every line, many times the text's size.
        text = text.replace("\r\r", "\r")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_bounded(file: io.BufferedIOBase, limit: int, subject: str) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(1 << 22):
        size += len(chunk)
        if size > limit:
            raise InputError(f"{subject} is over the limit of {limit / 1e6:g} MB")
        chunks.append(chunk)
    return b"".join(chunks)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(text: str, source: object) -> None:
    if found := _CONTROL_CHARACTER.search(text, 0, 2000):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"{source}: this is not a text file: line {line} has the control code {found[0]!r}")


def _decode_legacy(data: bytes, source: object) -> str:
    """Reads as Windows-1252 the bytes that are not UTF-8. No file names its code page, hence the warning."""
    text = data.decode("utf-8", "surrogateescape")
    _refuse_binary(text, source)
    first = next(_NOT_UTF8.finditer(text)).start()
    line = text.count("\n", 0, first) + 1
    text = text.translate(_AS_WINDOWS)
    sample = text[max(text.rfind("\n", 0, first) + 1, first - 20) : first + 20].splitlines()[0]
    warn_input(
        f"{source} is not UTF-8, so it was read as Windows-1252; line {line} then has {quoted(sample)}. "
        "If that is wrong, save the file as UTF-8"
    )
    return text
