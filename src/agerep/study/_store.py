"""A folder of finished blocks. docs/study.md gives the format."""

import hashlib
import io
import json
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from agerep._document import Document, as_path
from agerep._errors import InputError, warn
from agerep._files import UNFINISHED, PathLike, write_atomically
from agerep.study._plan import Arrays, Block

_MANIFEST = Document("agerep study", 1)
_MANIFEST_NAME = "study.json"
_SEAL_LENGTH = 64


class Study(NamedTuple):
    """All that fixes the results, in plain JSON."""

    experiment: Any
    settings: list[Any]
    seed: int
    common_random_numbers: bool
    block_size: int | None


class Store:
    """Reads and writes the blocks of one study."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = as_path("store", folder)
        manifest = _MANIFEST.read(path := self.folder / _MANIFEST_NAME)
        self.study = Study._make(manifest.get(key, ...) for key in Study._fields)
        settings, size = self.study.settings, self.study.block_size
        if not isinstance(settings, list) or not (size is None or (type(size) is int and size > 0)):
            raise InputError(f"{path} is damaged: its settings or block size are lost")
        self._source, self._checksum = manifest.get("source"), manifest["checksum"]

    @classmethod
    def claim(cls, folder: PathLike, study: Study, source: str | None) -> Self:
        """Begin a store, or check that it holds this study."""
        path = as_path("store", folder)
        try:
            path.mkdir(parents=True, exist_ok=True)
            names = {file.name for file in path.iterdir() if file.suffix != UNFINISHED}
        except OSError as error:
            raise InputError(f"cannot make a store at {path}: {error.strerror}") from None
        if not names:
            fields = study._asdict() | {"source": source}
            write_atomically(path / _MANIFEST_NAME, _MANIFEST.encode(fields))
        elif _MANIFEST_NAME not in names:
            raise InputError(f"{path} holds other files and no {_MANIFEST_NAME}: give a new folder")
        store = cls(path)
        for key, kept, given in zip(Study._fields, store.study, study, strict=True):
            if kept != given:
                raise InputError(
                    f"{path} holds a different study: its {key} is {kept!r:.200}, "
                    f"not {given!r:.200}"
                )
        if source and store._source not in (None, source):
            doubt = f"The experiment's code or data have changed since {path} was begun"
            warn([f"{doubt}: its blocks may mix."])
        return store

    def _path(self, block: Block) -> Path:
        return self.folder / str(block.setting) / f"{block.number}.npz"

    def _seal(self, block: Block, body: bytes) -> bytes:
        """Ties the bytes to this study and this place in it."""
        place = f"{self._checksum}/{block.setting}/{block.number}/".encode()
        return hashlib.sha256(place + body).hexdigest().encode()

    def load(self, block: Block) -> Arrays | None:
        """None if it has yet to be run. A damaged block is as good as none."""
        path = self._path(block)
        try:
            if not path.is_file():
                return None
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if data[-_SEAL_LENGTH:] == self._seal(block, data[:-_SEAL_LENGTH]):
            arrays = _unpacked(data)
            if arrays and all(array.shape[:1] == (block.size,) for array in arrays.values()):
                return arrays
        warn([f"{path} is damaged, so that block does not count as done."])
        return None

    def save(self, block: Block, arrays: Arrays) -> None:
        """Whole, or not at all."""
        archive = io.BytesIO()
        np.savez(archive, *arrays.values(), names=np.array(json.dumps(list(arrays))))
        # A zip file ends with its comment's length and then its comment.
        body = archive.getvalue()[:-2] + _SEAL_LENGTH.to_bytes(2, "little")
        try:
            self._path(block).parent.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write in {self.folder}: {error.strerror}") from None
        write_atomically(self._path(block), body + self._seal(block, body))


def _unpacked(data: bytes) -> Arrays | None:
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as file:
            names = json.loads(str(file["names"]))
            return {str(name): np.asarray(file[f"arr_{k}"]) for k, name in enumerate(names)}
    except Exception:  # zipfile, zlib and NumPy each have errors of their own
        return None
