"""Turn a user's file into text, whichever way their editor saved it."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

from fleet_env.errors import InputError

DAMAGED = (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile)
# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, refused before it is read whole if it is over `limit` bytes."""
    try:
        with path.open("rb") as file:
            return within_limit(file.read(limit + 1), str(path), limit)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error


def within_limit(content: bytes, name: str, limit: int) -> bytes:
    if len(content) > limit:
        raise InputError(f"{name}: larger than the limit of {limit >> 20} MiB")
    return content


def decode(content: bytes, name: str) -> str:
    """Text with Unix line ends. Legacy code pages cannot be told apart, so they are refused."""
    encoding = next((each for mark, each in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None:
        # Without a mark, UTF-16 shows in the zero byte beside a first ASCII character.
        zeros = (content[:1] == b"\0", content[1:2] == b"\0")
        encoding = {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(zeros, "utf-8")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: not {encoding.upper()} text; save the file as UTF-8"
        ) from error
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def unpack(open_stream: Callable[[], IO[bytes] | gzip.GzipFile], name: str, limit: int) -> bytes:
    try:
        with open_stream() as stream:
            return within_limit(stream.read(limit + 1), name, limit)
    except DAMAGED as error:
        raise InputError(f"{name}: cannot unpack it: {error}") from None


def table_text(content: bytes, name: str, limit: int) -> str:
    """The text of a table that may be gzipped."""
    if content.startswith(b"\x1f\x8b"):
        content = unpack(partial(gzip.GzipFile, fileobj=io.BytesIO(content)), name, limit)
    if content.startswith(b"PK\x03\x04"):
        raise InputError(f"{name}: a workbook or zip file; give one table as text, such as CSV")
    return decode(content, name)
