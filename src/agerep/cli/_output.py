"""A subcommand's answer, as text or as JSON."""

import json
import math
import unicodedata
from typing import Any, NamedTuple


class Answer(NamedTuple):
    """The same answer for people and for programs."""

    lines: list[str]
    fields: dict[str, Any]


def visible(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf") else c for c in text)


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def render(answer: Answer, *, as_json: bool) -> str:
    """JSON has no infinity, so "never" is null there."""
    if as_json:
        return json.dumps(_strict(answer.fields), indent=2, allow_nan=False)
    return "\n".join(map(visible, answer.lines))
