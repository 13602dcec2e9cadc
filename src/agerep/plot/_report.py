"""One self-contained page."""

import base64
import html
import io
import json
import warnings
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import TYPE_CHECKING, Any, NamedTuple

from agerep._extras import extra
from agerep._tables import Columns, visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 2000
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"

#: A caption, and a function that draws on the axes that it gets as `ax`.
Figure = tuple[str, Callable[..., "Axes"]]


class Slider(NamedTuple):
    """The answer at each of some failure costs, in words, and which of them was given."""

    costs: list[str]
    answers: list[str]
    given: int


def _text(words: object) -> str:
    return html.escape(visible(str(words)))


def _lines(lines: Sequence[str]) -> str:
    return "".join(f"<p>{_text(line)}</p>" for line in lines if line)


def _table(table: Columns) -> str:
    head, *rows = table._rows(_MOST_ROWS)
    body = "".join(f"<tr>{''.join(f'<td>{_text(cell)}</td>' for cell in row)}</tr>" for row in rows)
    names = "".join(f"<th>{_text(name)}</th>" for name in head)
    whole = (
        f"<div class='wide'><table><thead><tr>{names}</tr></thead><tbody>{body}</tbody>"
        "</table></div>"
    )
    return whole + _lines(table._left_out(_MOST_ROWS))


def _figure(caption: str, draw: Callable[..., Any]) -> str:
    figure, data = (
        extra("matplotlib.figure", "plot", "a report").Figure((5.6, 4), layout="constrained"),
        io.BytesIO(),
    )
    with (
        warnings.catch_warnings(),
        extra("matplotlib", "plot", "a report").rc_context(
            {"svg.fonttype": "none", "svg.hashsalt": "agerep"}
        ),
    ):
        warnings.filterwarnings("ignore", "Glyph")  # the browser sets the text, in fonts of its own
        draw(ax=figure.subplots())
        figure.savefig(data, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(data.getvalue()).decode()}"
    return (
        f"<figure><img src='{source}' alt='{_text(caption)}'><figcaption>"
        f"{_text(caption)}</figcaption></figure>"
    )


def _slider(slider: Slider) -> str:
    data = html.escape(json.dumps([list(map(visible, own)) for own in slider[:2]]))
    return (
        "<label for='slider'>If a failure costs "
        f"<b id='cost'>{_text(slider.costs[slider.given])}</b></label>"
        f"<input id='slider' type='range' min='0' max='{len(slider.costs) - 1}' "
        f"value='{slider.given}' autocomplete='off' data-values='{data}'>"
        f"<output id='answer' for='slider'>{_text(slider.answers[slider.given])}</output>"
        f"<script>{files('agerep.plot').joinpath('slider.js').read_text('utf-8')}</script>"
    )


def page(
    *,
    title: str,
    headline: str,
    details: Sequence[str] = (),
    sureness: Sequence[str] = (),
    doubts: Sequence[str] = (),
    slider: Slider | None = None,
    tables: Sequence[tuple[str, Columns]] = (),
    figures: Sequence[Figure] = (),
    read: Sequence[str] = (),
    command: str = "",
) -> str:
    """The HTML of a report. All text is escaped, and nothing in it is fetched."""
    sections = [
        ("warnings", "Warnings", _lines(doubts)),
        ("sureness", "How sure is it?", _lines(sureness)),
        ("what-if", "What if the costs differ?", _slider(slider) if slider else ""),
        *(("table", caption, _table(table)) for caption, table in tables),
        ("figures", "Figures", "".join(_figure(*figure) for figure in figures)),
        ("read", "What was read", _lines(read)),
        ("command", "The command", command and f"<pre>{_text(command)}</pre>"),
    ]
    body = "".join(
        f"<section class='{kind}'><h2>{_text(heading)}</h2><div>{content}</div></section>\n"
        for kind, heading, content in sections
        if content
    )
    return (
        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>"
        "<meta name='viewport' content='width=device-width, initial-scale=1'>"
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{_text(title)}</title>"
        f"<style>{files('agerep.plot').joinpath('report.css').read_text('utf-8')}</style></head>\n"
        f"<body><header><p class='title'>{_text(title)}</p><h1>{_text(headline)}</h1>"
        f"{_lines(details)}</header>\n{body}</body></html>\n"
    )
