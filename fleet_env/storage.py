"""Files that are written atomically and read without running code.

Life banks, RUL models, policies and checkpoints share one container: an `.npz` archive of plain
arrays whose `header` member is JSON that names the format and its version.
"""

import io
import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fleet_env.errors import InputError

MAX_ARCHIVE_BYTES = 2**30


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace `path` in one step, so that a reader finds the old file or the new, never a part."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from error
    finally:
        if os.path.exists(partial):
            partial.unlink()


def require_unused(folder: Path, advice: str) -> None:
    """Refuse an output folder that holds earlier work or cannot be made."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        used = any(not entry.name.startswith(".") for entry in folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot use it as a folder: {error.strerror}") from error
    if used:
        raise InputError(f"{folder} is not empty, and nothing in it is overwritten: {advice}")


def save_archive(
    path: Path, kind: str, version: int, header: Mapping[str, Any], arrays: Mapping[str, Any]
) -> None:
    """Store arrays with a JSON header that says what they are."""
    text = json.dumps({"format": kind, "version": version, **header})
    buffer = io.BytesIO()
    np.savez_compressed(buffer, header=np.frombuffer(text.encode(), np.uint8), **arrays)
    write_atomically(path, buffer.getvalue())


@contextmanager
def open_archive(
    path: Path, kind: str, version: int
) -> Iterator[tuple[dict[str, Any], dict[str, np.ndarray]]]:
    """Yield an archive's header and arrays; a fault met while using them is blamed on the file."""
    header, arrays = _read_archive(path, kind)
    if header.get("format") != kind:
        raise InputError(f"{path}: this is a {header.get('format')} file, not a {kind} file")
    if header.get("version") not in range(1, version + 1):
        raise InputError(
            f"{path}: {kind} format version {header.get('version')} is not one that this release "
            f"reads (up to {version}); upgrade fleet-env"
        )
    try:
        yield header, arrays
    except KeyError as error:
        raise InputError(f"{path}: damaged {kind} file: {error} is missing") from error
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{path}: unusable {kind} file: {error}") from error


def _read_archive(path: Path, kind: str) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > MAX_ARCHIVE_BYTES:
                raise InputError(f"{path}: unpacks to over {MAX_ARCHIVE_BYTES >> 20} MiB")
            arrays = {
                name.removesuffix(".npy"): np.lib.format.read_array(
                    io.BytesIO(archive.read(name)), allow_pickle=False
                )
                for name in archive.namelist()
            }
        return dict(json.loads(arrays.pop("header").tobytes())), arrays
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError) as error:
        raise InputError(f"{path}: not a {kind} file, or a truncated one") from error
