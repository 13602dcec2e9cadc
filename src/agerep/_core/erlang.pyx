"""The best base stock in Erlang's loss system (Wu, section 4.3.2)."""

from libc.math cimport floor, sqrt

from agerep._core.compare cimport greater, lesser
from agerep._core.interrupt cimport tick


def best_stock(double load, double holding, double shortage, double least, double most):
    """The stock from `least` to `most` with the lowest holding·stock + shortage·B, and its B.

    B's recursion forgets where it started, so it need not start from a stock of 0.
    """
    cdef double margin, stock, lost, best = -1, best_lost = 1
    with nogil:
        # B is convex, and its slope is within 1/(load − stock)² of −1/load well below the load.
        if shortage > holding * load:
            margin = greater(12 * sqrt(load), 1.2 * sqrt(load / (1 - holding * load / shortage)))
            least = greater(least, lesser(floor(load - margin), most))
        else:
            most = least
        stock = greater(floor(lesser(least, load) - 12 * sqrt(load) - 50), 0)
        lost = 1 - stock / load if stock > 0 else 1
        while stock <= most:
            if lost < 1e-300:
                stock, lost = greater(stock, least), 0
            if stock >= least:
                # The change, since the two costs may agree to every digit.
                if best >= 0 and holding * (stock - best) >= shortage * (best_lost - lost):
                    break
                best, best_lost = stock, lost
            stock += 1
            lost = load * lost / (stock + load * lost)
            tick(10)
    return best, best_lost
