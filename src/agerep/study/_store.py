"""A folder of finished blocks.

Format 1: ``study.json`` says what was run, and ``SETTING/BLOCK.npz`` holds one block, as the array
``names`` and one ``arr_K`` for each name. Nothing in it is pickled.
"""

import io
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from agerep._errors import InputError, warn
from agerep._files import UNFINISHED, PathLike, write_atomically
from agerep.study._plan import Arrays, Block

FORMAT = 1
_MANIFEST = "study.json"


def read_manifest(folder: Path) -> dict[str, Any]:
    """What a store holds."""
    path = folder / _MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path} is damaged: it is not JSON") from None
    if not isinstance(manifest, dict) or type(manifest.get("format")) is not int:
        raise InputError(f"{path} is damaged, or is not an agerep study")
    if manifest["format"] != FORMAT:
        raise InputError(f"{path} has format {manifest['format']}, which needs a newer agerep")
    return manifest


class Store:
    """Reads and writes the blocks of one study."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def claim(self, study: dict[str, Any], source: str | None) -> None:
        """Begin a store, or check that it holds this study."""
        folder = self.folder
        if not (folder / _MANIFEST).exists():
            try:
                folder.mkdir(parents=True, exist_ok=True)
                foreign = any(path.suffix != UNFINISHED for path in folder.iterdir())
            except OSError as error:
                raise InputError(f"cannot make a store at {folder}: {error.strerror}") from None
            if foreign:
                raise InputError(
                    f"{folder} holds other files and no {_MANIFEST}: give a new folder"
                )
            text = json.dumps({"format": FORMAT, **study, "source": source}, indent=1)
            write_atomically(folder / _MANIFEST, text.encode())
        manifest = read_manifest(folder)
        for key, value in study.items():
            if manifest.get(key, ...) != value:
                raise InputError(
                    f"{folder} holds a different study: its {key} is {manifest.get(key)!r:.200}, "
                    f"not {value!r:.200}"
                )
        if source and manifest.get("source") not in (None, source):
            warn(
                [f"The experiment's code has changed since {folder} was begun: its blocks may mix."]
            )

    def _path(self, block: Block) -> Path:
        return self.folder / str(block.setting) / f"{block.number}.npz"

    def load(self, block: Block) -> Arrays | None:
        """None if it has yet to be run. A damaged block is as good as none."""
        path = self._path(block)
        if not os.path.exists(path):
            return None
        try:
            with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as file:
                arrays = {str(name): file[f"arr_{k}"] for k, name in enumerate(file["names"])}
            if arrays and all(array.shape[:1] == (block.size,) for array in arrays.values()):
                return arrays
        except Exception:  # zipfile, zlib and NumPy each have errors of their own
            pass
        warn([f"{path} is damaged, so that block does not count as done."])
        return None

    def save(self, block: Block, arrays: Arrays) -> None:
        """Whole, or not at all."""
        data = io.BytesIO()
        np.savez(data, *arrays.values(), names=np.array(list(arrays)))
        try:
            self._path(block).parent.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write in {self.folder}: {error.strerror}") from None
        write_atomically(self._path(block), data.getvalue())
