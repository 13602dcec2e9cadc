"""The best base stock in Erlang's loss system (Wu, section 4.3.2)."""

from libc.math cimport INFINITY, floor, sqrt

from agerep._core.compare cimport greater, lesser
from agerep._core.interrupt cimport tick


def best_stock(double load, double holding, double shortage, double least, double most):
    """The stock from `least` to `most` with the lowest holding·stock + shortage·B, and its B.

    B's recursion forgets where it started, so it need not start from a stock of 0.
    """
    cdef double stock, lost, cost, lowest = INFINITY, best = 0, best_lost = 1
    with nogil:
        # B is convex, and its slope is within 1/(load − stock)² of −1/load well below the load.
        if shortage > 1.01 * holding * load:
            least = greater(least, lesser(floor(load - 12 * sqrt(load)), most))
        elif shortage < holding * load:
            most = least
        stock = greater(floor(lesser(least, load) - 12 * sqrt(load) - 50), 0)
        lost = 1 - stock / load if stock > 0 else 1
        while stock <= most:
            if lost < 1e-300:
                stock, lost = greater(stock, least), 0
            if stock >= least:
                cost = holding * stock + shortage * lost
                if not cost < lowest * (1 - 1e-15 if lowest > 0 else 1):
                    break
                lowest, best, best_lost = cost, stock, lost
            stock += 1
            lost = load * lost / (stock + load * lost)
            tick(10)
    return best, best_lost
