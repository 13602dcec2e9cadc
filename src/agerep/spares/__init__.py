"""Replacement and remanufactured stock, chosen together."""

from agerep.spares._pool import Pool
from agerep.spares._stock import StockPolicy, optimal_stock

__all__ = ["Pool", "StockPolicy", "optimal_stock"]
