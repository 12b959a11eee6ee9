"""Read and unpack a user's file within limits, and decode it however their editor saved it."""

import codecs
import copy
import gzip
import io
import os
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from fleet_env.errors import InputError

Stream = IO[bytes] | gzip.GzipFile

DAMAGED = (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile)
MAX_ZIP_MEMBERS = 10_000
_BEST_DEFLATE_RATIO = 1032
_ZIP_DIRECTORY_ENTRY = b"PK\x01\x02"
_CHUNK_BYTES = 2**18
# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def open_file(path: Path, limit: int) -> Iterator[IO[bytes]]:
    """A file of up to `limit` bytes, or a pipe, whose size cannot be known yet."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r}: a path cannot hold a null character")
    try:
        with open(path, "rb", opener=_open_without_waiting) as file:
            status = os.fstat(file.fileno())
            if stat.S_ISFIFO(status.st_mode):
                os.set_blocking(file.fileno(), True)
                if not file.peek(1):
                    raise InputError(f"{path}: cannot read it: a pipe that nothing writes to")
            elif not stat.S_ISREG(status.st_mode):
                raise InputError(f"{path}: cannot read it: a device, not a file")
            _require_within(limit, status.st_size, str(path))
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}") from error


def _open_without_waiting(path: str, flags: int) -> int:
    """Opening a named pipe would otherwise wait for a writer, perhaps for ever."""
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0))


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, refused before it is read whole if it is over `limit` bytes."""
    with open_file(path, limit) as file:
        return b"".join(_chunks(file, str(path), limit))


def unpack(open_stream: Callable[[], Stream], name: str, limit: int) -> bytes:
    """It is measured first, so that a stream that is too long takes no memory."""
    with _unpacking(name), open_stream() as stream:
        size = sum(map(len, _chunks(stream, name, limit)))
        stream.seek(0)
        return stream.read(size)


def open_zip(file: IO[bytes], name: str, limit: int) -> zipfile.ZipFile:
    """One whose members claim up to `limit` bytes. What is no zip raises one of `DAMAGED`."""
    size, members = file.seek(0, io.SEEK_END), 0
    file.seek(0)
    # Counted beforehand, because opening a zip makes an object for each.
    for chunk in _chunks(file, name, limit):
        if (members := members + chunk.count(_ZIP_DIRECTORY_ENTRY)) > MAX_ZIP_MEMBERS:
            raise InputError(f"{name}: holds more than the limit of {MAX_ZIP_MEMBERS:,} files")
    archive = zipfile.ZipFile(file)
    for member in archive.infolist():
        if member.flag_bits & 1:
            raise InputError(f"{name}: it is encrypted; save it without a password")
        # The other methods cannot be unpacked a piece at a time.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name}: an unusual compression method; zip it again with deflate")
    claimed = sum(member.file_size for member in archive.infolist())
    if claimed > limit:
        raise InputError(f"{name}: unpacks to more than the limit of {limit >> 20:,} MiB")
    if claimed > _BEST_DEFLATE_RATIO * size:
        raise zipfile.BadZipFile("its members cannot be as large as they claim")
    return archive


def require_true_sizes(archive: zipfile.ZipFile, name: str) -> None:
    """For a zip that goes to a library, which would unpack a member whole whatever it claims."""
    for member in archive.infolist():
        longer = copy.copy(member)
        longer.file_size += 1
        with _unpacking(name), archive.open(longer) as stream:
            if sum(map(len, _chunks(stream, name, longer.file_size))) != member.file_size:
                raise zipfile.BadZipFile(f"{member.filename!r} is not the size that it claims")


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DAMAGED as error:
        raise InputError(f"{name}: cannot unpack it: {error}") from None


def _chunks(stream: Stream, name: str, limit: int) -> Iterator[bytes]:
    size = 0
    for chunk in iter(partial(stream.read, _CHUNK_BYTES), b""):
        _require_within(limit, size := size + len(chunk), name)
        yield chunk


def _require_within(limit: int, size: int, name: str) -> None:
    if size > limit:
        raise InputError(f"{name}: larger than the limit of {limit >> 20:,} MiB")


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
