"""Users' files in, typed records out."""

from agerep.io._histories import read_histories
from agerep.io._lifetimes import Reading, read_lifetimes
from agerep.io._parts import read_parts
from agerep.io._read import read_table
from agerep.io._repairs import read_repairs
from agerep.io._table import Table

__all__ = [
    "Reading",
    "Table",
    "read_histories",
    "read_lifetimes",
    "read_parts",
    "read_repairs",
    "read_table",
]
