"""Read the JSON files in which runs keep their state."""

from pathlib import Path

from fleet_env.files.storage import MAX_JSON_BYTES, parse_document
from fleet_env.files.text import read_bytes
from fleet_env.files.validation import AnyTable, validate


def load_record(model: type[AnyTable], path: Path) -> AnyTable:
    """The defaults of the model's `format` and `version` say what the file should be."""
    kind, version = (model.model_fields[key].default for key in ("format", "version"))
    values = parse_document(read_bytes(path, MAX_JSON_BYTES), str(path), kind, version)
    return validate(model, values, str(path))
