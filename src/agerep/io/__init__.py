"""Users' files in, typed records out."""

from agerep.io._read import read_table
from agerep.io._table import Table

__all__ = ["Table", "read_table"]
