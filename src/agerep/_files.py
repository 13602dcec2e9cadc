"""Writing a file so that it is never seen half done."""

import os
import shutil
from pathlib import Path

from agerep._errors import InputError

PathLike = str | os.PathLike[str]
#: What a write that was cut off leaves behind.
UNFINISHED = ".unfinished"


def write_atomically(path: PathLike, data: bytes) -> None:
    """The file is either as it was, or whole. A link is followed, and permissions are kept."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{os.urandom(8).hex()}{UNFINISHED}")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {os.fspath(path)}: it is not a regular file")
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from error
    finally:
        if os.path.lexists(draft):
            draft.unlink()
