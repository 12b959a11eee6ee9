"""Turn a user's file into text, whichever way their editor saved it."""

import codecs
import gzip
import zipfile
import zlib
from collections.abc import Callable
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
    """Text with Unix line ends. A legacy code page may show only in `#` comments."""
    text, legacy = decode_leniently(content, name)
    for number, line in enumerate(text.split("\n") if legacy else [], 1):
        before = line.partition("#")[0]
        if not (line if before.count('"') % 2 or before.count("'") % 2 else before).isascii():
            raise InputError(f"{name}, line {number}: not UTF-8 text; save the file as UTF-8")
    return text


def decode_leniently(content: bytes, name: str) -> tuple[str, bool]:
    """The text, and whether it was in no Unicode encoding and so read as Windows-1252."""
    encoding = next((each for mark, each in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None:
        # Without a mark, UTF-16 shows in the zero byte beside a first ASCII character.
        zeros = (content[:1] == b"\0", content[1:2] == b"\0")
        encoding = {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(zeros, "utf-8")
    try:
        text, legacy = content.decode(encoding), False
    except UnicodeDecodeError as error:
        partly_unicode = not content.decode(errors="ignore").isascii()
        if encoding != "utf-8" or partly_unicode or b"\0" in content:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{name}, line {line}: not {encoding.upper()} text; save the file as UTF-8"
            ) from error
        text, legacy = content.decode("cp1252", errors="replace"), True
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), legacy


def unpack(open_stream: Callable[[], IO[bytes] | gzip.GzipFile], name: str, limit: int) -> bytes:
    try:
        with open_stream() as stream:
            return within_limit(stream.read(limit + 1), name, limit)
    except DAMAGED as error:
        raise InputError(f"{name}: cannot unpack it: {error}") from None
