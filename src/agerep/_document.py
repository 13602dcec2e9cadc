"""JSON files that state their kind and format, and carry a checksum of their values."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from agerep._errors import InputError, warn


def as_path(name: str, value: Any) -> Path:
    """Check an argument that names a file or a folder."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not (isinstance(text, str) and text and "\0" not in text):
        raise InputError(f"{name} is {value!r:.60}: it must be a path")
    return Path(text)


def checksum(value: Any) -> str:
    """Of the values alone, so that a change of layout or of line ends does no harm."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


class Document(NamedTuple):
    """One kind of file."""

    kind: str
    format: int
    #: Whether a checksum of null is let through, for a file that a person has corrected.
    editable: bool = False

    def encode(self, fields: dict[str, Any]) -> bytes:
        """Strict JSON. Floats keep all their digits."""
        whole = {"kind": self.kind, "format": self.format, **fields}
        text = json.dumps(whole | {"checksum": checksum(whole)}, indent=1, allow_nan=False)
        return text.encode() + b"\n"

    def read(self, path: Path) -> dict[str, Any]:
        """The file's fields, as they were written."""
        try:
            fields = json.loads(path.read_bytes())
            if not isinstance(fields, dict):
                fields = {}
            found = checksum({key: own for key, own in fields.items() if key != "checksum"})
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is damaged: it is not JSON ({error})") from None
        version = fields.get("format")
        if fields.get("kind") != self.kind or type(version) is not int or version < 1:
            raise InputError(f"{path} is damaged, or is not an {self.kind}")
        if version > self.format:
            raise InputError(f"{path} has format {version}, which needs a newer agerep")
        stated = fields.get("checksum", "")
        if self.editable and stated is None:
            warn([f"{path} has no checksum, so damage to its values would go unnoticed."])
        elif stated != found:
            hint = '. If you corrected it by hand, set "checksum" to null' if self.editable else ""
            raise InputError(f"{path} is damaged: its values do not match its checksum{hint}")
        return fields
