"""Frickenstein's search for the composite policy (section IV.C): try every hypercube."""

from libc.math cimport INFINITY

from agerep._core.compare cimport clearly_less, just_above
from agerep._core.interrupt cimport tick
from agerep._core.paths cimport cost_in, project


cdef int search_hypercubes(
    Path* paths, Py_ssize_t m, Py_ssize_t* cube, double* ages
) except -1 nogil:
    """Set each path's chosen cell. `cube` and `ages` are work arrays of length m."""
    cdef double cost, best = INFINITY
    cdef Py_ssize_t i, visited = 0
    for i in range(m):
        cube[i] = paths[i].chosen = 0
    while True:
        for i in range(m):
            ages[i] = paths[i].cells[cube[i]].top
        project(paths, m, ages)
        cost = 0
        for i in range(m):
            if cube[i] > 0 and ages[i] <= just_above(paths[i].cells[cube[i] - 1].top):
                break   # this hypercube holds no lower set
            cost += cost_in(&paths[i].cells[cube[i]], ages[i])
        else:
            if clearly_less(cost, best):
                best = cost
                for i in range(m):
                    paths[i].chosen = cube[i]

        i = m - 1
        while cube[i] + 1 == paths[i].size:
            if i == 0:
                return tick(5.0 * m * (visited & 0xFFF))
            cube[i] = 0
            i -= 1
        cube[i] += 1
        visited += 1
        if visited & 0xFFF == 0:
            tick(2e4 * m)
