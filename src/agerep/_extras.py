"""Libraries that only some users need."""

from importlib import import_module
from types import ModuleType


class MissingExtraError(ImportError):
    """Its message is the line that installs what is missing."""


def extra(module: str, name: str, purpose: str) -> ModuleType:
    """Import a module that the extra `name` brings."""
    try:
        return import_module(module)
    except ImportError as error:
        message = f"{purpose} needs {module.partition('.')[0]}: pip install 'agerep[{name}]'"
        raise MissingExtraError(message) from error
