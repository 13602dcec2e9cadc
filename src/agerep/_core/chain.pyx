"""The composite policy by dynamic programming along the paths: exact, in O(paths·records).

A lower set needs only τ[i] ≤ τ[i−1] ≤ τ[i]·θ[i]/θ[i−1] between neighbours. In a best policy each
age is a record's age on its own or a flatter path, or a steeper record's usage divided by the
path's slope. So each path has one sorted list of candidates, and the best predecessor of each lies
in a window that slides up the list before.

Projecting the paths' separate optima gives a policy to beat. No record or partial policy that
already gives away more than that one does is kept.
"""

from libc.math cimport INFINITY

from agerep._core.compare cimport clearly_less, just_above
from agerep._core.interrupt cimport tick
from agerep._core.paths cimport Cell, cell_holding, cost_in, project
from agerep._core.sorting cimport from_key, new_sorter, sort, to_key


cdef ChainWork new_chain_work(Arena arena, Py_ssize_t m, Py_ssize_t cells) except *:
    cdef ChainWork work
    work.sorter = new_sorter(arena, cells, True)
    work.by_age = <Mark*>arena.take(cells + 1, sizeof(Mark))
    work.by_usage = <Mark*>arena.take(cells + 1, sizeof(Mark))
    work.before = <Candidate*>arena.take(cells, sizeof(Candidate))
    work.current = <Candidate*>arena.take(cells, sizeof(Candidate))
    work.window = <int32_t*>arena.take(cells, sizeof(int32_t))
    work.links = <Link*>arena.take(m * cells, sizeof(Link))
    work.first_link = arena.indices(m + 1)
    work.least = arena.doubles(m)
    work.ages = arena.doubles(m)
    return work


cdef double choose_separately(Path* paths, Py_ssize_t m, ChainWork* work) noexcept nogil:
    """Give each path its own optimum. Returns what a lower set need give away, at most."""
    cdef Py_ssize_t i, k, chosen
    cdef double cost, least, floor = 0, ceiling = 0
    cdef bint binds = False
    cdef Cell* cells
    for i in range(m):
        cells, least, chosen = paths[i].cells, INFINITY, 0
        for k in range(paths[i].size - 1):
            cost = cost_in(&cells[k], cells[k].top)
            if clearly_less(cost, least):
                least, chosen = cost, k
        paths[i].chosen, work.least[i], work.ages[i] = chosen, least, cells[chosen].top
        floor += least
    project(paths, m, work.ages)
    for i in range(m):
        cells = paths[i].cells
        binds |= work.ages[i] < cells[paths[i].chosen].top
        k = cell_holding(&paths[i], paths[i].chosen, work.ages[i])
        ceiling += cost_in(&cells[k], work.ages[i])
    return ceiling * (1 + 1e-11) - floor if binds else -1


cdef int mark_records(Path* paths, Py_ssize_t m, ChainWork* work, double slack) except -1 nogil:
    """List the records within `slack` of their path's optimum, by age and by usage."""
    cdef Sorter* sorter = &work.sorter
    cdef Py_ssize_t i, k, n = 0
    cdef Cell* cells
    for i in range(m):
        cells = paths[i].cells
        for k in range(paths[i].size - 1):
            sorter.keys[n], sorter.tags[n] = to_key(cells[k].top, False), i
            n += cost_in(&cells[k], cells[k].top) <= work.least[i] + slack
    sort(sorter, n)
    for k in range(n):
        work.by_age[k] = Mark(from_key(sorter.keys[k]), sorter.tags[k])
        sorter.keys[k] = to_key(work.by_age[k].value * paths[sorter.tags[k]].slope, False)
    sort(sorter, n)
    for k in range(n):
        work.by_usage[k] = Mark(from_key(sorter.keys[k]), sorter.tags[k])
    work.by_age[n], work.by_usage[n] = Mark(INFINITY, -1), Mark(INFINITY, m)
    return 0


cdef Py_ssize_t extend(
    const Path* paths, Py_ssize_t i, ChainWork* work, Py_ssize_t before, double budget
) except -1 nogil:
    """List path i's candidates, each with its cheapest way there, given `before` on path i − 1."""
    cdef const Mark* by_age = work.by_age
    cdef const Mark* by_usage = work.by_usage
    cdef const Candidate* previous = work.before
    cdef const Cell* cells = paths[i].cells
    cdef Link* links = work.links + work.first_link[i]
    cdef int32_t* window = work.window
    cdef double per_usage = 1 / paths[i].slope, age, last = 0, total
    cdef double stretch = just_above(paths[i].slope / paths[i - 1].slope) if i else 0
    cdef int32_t cell = 0, added = 0, front = 0, back = 0, count = 0

    while True:
        while by_age.path > i:
            by_age += 1
        while by_usage.path <= i:
            by_usage += 1
        age = by_usage.value * per_usage
        if by_age.value < age:
            age = by_age.value
            by_age += 1
        elif age < INFINITY:
            by_usage += 1
        else:
            break
        if age == last:
            continue
        last = age
        while just_above(cells[cell].top) < age:
            cell += 1
        total = cost_in(&cells[cell], age)
        if i:
            # The window holds predecessors in order of age, each no cheaper than the one before.
            while added < before and previous[added].age <= age * stretch:
                while back > front and clearly_less(
                    previous[added].total, previous[window[back - 1]].total
                ):
                    back -= 1
                window[back] = added
                back += 1
                added += 1
            while front < back and just_above(previous[window[front]].age) < age:
                front += 1
            if front == back:
                continue
            total += previous[window[front]].total
        work.current[count] = Candidate(age, total)
        links[count] = Link(cell, window[front] if i else 0)
        count += total <= budget
    tick(20.0 * (by_age - work.by_age))
    return count


cdef int search_chain(Path* paths, Py_ssize_t m, ChainWork* work) except -1 nogil:
    """Set each path's chosen cell. Of equally cheap policies it takes the earliest."""
    cdef double budget = choose_separately(paths, m, work)
    cdef Py_ssize_t i, count = 0, best = 0
    cdef Link link
    if budget < 0:
        return 0
    mark_records(paths, m, work, budget)
    work.first_link[0] = 0
    for i in range(m):
        budget += work.least[i]
        count = extend(paths, i, work, count, budget)
        work.first_link[i + 1] = work.first_link[i] + count
        work.before, work.current = work.current, work.before
    if count == 0:
        return 0    # the costs have overflowed, which the caller reports
    for i in range(1, count):
        if clearly_less(work.before[i].total, work.before[best].total):
            best = i
    for i in range(m - 1, -1, -1):
        link = work.links[work.first_link[i] + best]
        paths[i].chosen, best = link.cell, link.back
    return 0
