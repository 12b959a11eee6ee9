"""Files that are written atomically and read without running code.

Life banks, RUL models, policies and checkpoints share one container: an `.npz` archive of plain
arrays whose `header` member is JSON that names the format and its version.
"""

import io
import json
import math
import os
import sys
import uuid
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fleet_env.errors import InputError, quote
from fleet_env.files.text import open_file, open_zip, read_bytes
from fleet_env.files.validation import AnyTable, require_version, validate

MAX_ARCHIVE_BYTES = 2**30
MAX_JSON_BYTES = 2**26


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
    with _open_container(path, kind, version) as (header, archive):
        arrays = {
            member.filename.removesuffix(".npy"): _read_array(archive, member)
            for member in archive.infolist()
            if member.filename != "header.npy"
        }
    try:
        yield header, arrays
    except KeyError as error:
        raise InputError(f"{path}: damaged {kind} file: {error} is missing") from error
    except (ValueError, TypeError, IndexError, ArithmeticError, RuntimeError) as error:
        raise InputError(f"{path}: unusable {kind} file: {error}") from error


def check_archive(path: Path, kind: str, version: int) -> None:
    """Refuse a truncated, foreign, newer or oversized archive, without reading its arrays."""
    with _open_container(path, kind, version):
        pass


def has_format(path: Path, kind: str) -> bool:
    """Whether it is an archive of this format, in any version."""
    try:
        check_archive(path, kind, sys.maxsize)
    except InputError:
        return False
    return True


def require_arrays(arrays: Mapping[str, np.ndarray], shapes: Mapping[str, tuple[int, ...]]) -> None:
    """Inside `open_archive`: each of these is there, has that shape, and holds finite numbers."""
    for name, shape in shapes.items():
        if arrays[name].shape != shape:
            raise InputError(f"{name} has shape {arrays[name].shape}, not {shape}")
        if arrays[name].dtype.kind not in "biuf" or not np.isfinite(arrays[name]).all():
            raise InputError(f"{name} should hold finite numbers")


def load_record(model: type[AnyTable], path: Path) -> AnyTable:
    """A JSON file. The defaults of the model's `format` and `version` say what it should be."""
    kind, version = (model.model_fields[key].default for key in ("format", "version"))
    values = parse_document(read_bytes(path, MAX_JSON_BYTES), str(path), kind, version)
    return validate(model, values, str(path))


def parse_document(text: bytes, name: str, kind: str, version: int) -> dict[str, Any]:
    """A JSON object that says it is of this format, in a version that this release reads."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not a {kind} file, or a truncated one: {error}") from None
    found = document.get("format") if isinstance(document, dict) else None
    if found != kind:
        other = f"; its format is {quote(found)}" if isinstance(found, str) else ""
        raise InputError(f"{name}: not a {kind} file{other}")
    require_version(document.get("version"), kind, version, name)
    return document


@contextmanager
def _open_container(
    path: Path, kind: str, version: int
) -> Iterator[tuple[dict[str, Any], zipfile.ZipFile]]:
    with open_file(path, MAX_ARCHIVE_BYTES) as file:
        try:
            archive = open_zip(file, str(path), MAX_ARCHIVE_BYTES)
            if "header.npy" not in archive.namelist():
                raise InputError(
                    f"{path}: not a {kind} file: fleet-env did not write this archive, and opens "
                    "none of torch's, because they can run code; for a Stable-Baselines3 model, "
                    "give the agent sb3:FILE"
                )
            if (header := archive.getinfo("header.npy")).file_size > MAX_JSON_BYTES:
                raise InputError(f"{path}: its header is over {MAX_JSON_BYTES >> 20} MiB")
            text = _read_array(archive, header).tobytes()
            yield parse_document(text, str(path), kind, version), archive
        except InputError:
            raise
        except Exception as error:  # NumPy lets those of Python's own parser through
            raise InputError(f"{path}: not a {kind} file, or a truncated one") from error


def _read_array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> np.ndarray:
    """NumPy allocates whatever shape a member declares, so that must first match its size."""
    with archive.open(member) as stream:
        if np.lib.format.read_magic(stream) != (1, 0):
            raise ValueError("not a plain array")
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        if math.prod(shape) * max(1, dtype.itemsize) != member.file_size - stream.tell():
            raise ValueError("its shape does not match its size")
        stream.seek(0)
        return np.lib.format.read_array(stream, allow_pickle=False)
