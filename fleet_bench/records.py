"""Read the JSON files in which runs keep their state."""

import json
from pathlib import Path

from fleet_env import InputError
from fleet_env.text import decode, read_bytes
from fleet_env.validation import AnyTable, validate

MAX_FILE_BYTES = 2**26


def load_record(model: type[AnyTable], path: Path) -> AnyTable:
    """The defaults of the model's `format` and `version` say what the file should be."""
    kind, version = (model.model_fields[key].default for key in ("format", "version"))
    try:
        values = dict(json.loads(decode(read_bytes(path, MAX_FILE_BYTES), str(path))))
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: not a {kind} file, or a truncated one: {error}") from None
    if values.get("format") != kind:
        raise InputError(f"{path}: not a {kind} file")
    if values.get("version") != version:
        raise InputError(
            f"{path}: {kind} format version {values.get('version')} needs a newer fleet-env"
        )
    return validate(model, values, str(path))
