"""The moments of the points on probability paper, for median-rank regression.

Each failure's rank is the one before plus (n + 1 − that rank)/(1 + units at risk) (Johnson), and
its plotting position is (rank − 0.3)/(n + 0.4) (Bernard). Tied failures take successive ranks.
"""

from libc.math cimport log, log1p

from agerep._core.interrupt cimport tick
from agerep._core.life cimport Kind, Life, age_at, prepare
from agerep._core.quadrature cimport NODES, integrate
from agerep._core.special cimport log_ratio

# In a longer run of ties, the sum over all but this many at each end is taken as an integral.
cdef double EXACT_ENDS = 5000


cdef struct Run:
    Life life
    double before, increment, units
    int power


cdef inline double score(const Run* run, double place) noexcept nogil:
    cdef double share = (run.before + place * run.increment - 0.3) / (run.units + 0.4)
    return log(age_at(&run.life, -log1p(-share)))


cdef void score_powers(void* context, const double* x, double* y) noexcept nogil:
    cdef Run* run = <Run*>context
    cdef int i
    for i in range(NODES):
        y[i] = score(run, x[i]) ** run.power


cdef int add_run(Run* run, double tied, double* sums) except -1 nogil:
    """The sums of the scores and of their squares."""
    cdef double place = 1, z, end = tied - EXACT_ENDS + 0.5
    cdef int left = <int>(tied if tied <= 3 * EXACT_ENDS else 2 * EXACT_ENDS)
    sums[0] = sums[1] = 0
    tick(500.0 * left)
    while left:
        z = score(run, place)
        sums[0] += z
        sums[1] += z * z
        left -= 1
        place = tied - left + 1 if left <= EXACT_ENDS else place + 1
    if tied > 3 * EXACT_ENDS:
        for run.power in range(1, 3):
            sums[run.power - 1] += integrate(
                score_powers, run, EXACT_ENDS + 0.5, end, 1e-12 * tied, False
            )
    return 0


def moments(
    Py_ssize_t start, Py_ssize_t stop, const double[:, :, ::1] table, Kind kind,
    double[:, ::1] out,
):
    """out[:, row] = the means of log age and of the score, their variances, and their covariance.

    table[:, row] = a Kaplan-Meier table's time, the number of units, at risk, and failures.
    """
    cdef Run run
    cdef Py_ssize_t row, step
    cdef double sums[2]
    cdef double tied, y, n, sum_y, sum_z, sum_yy, sum_zz, sum_yz, unit
    run.life.kind, run.life.shape, run.life.scale, run.life.first = kind, 1, 1, NULL
    prepare(&run.life)
    with nogil:
        for row in range(start, stop):
            run.before, run.units, unit = 0, table[1, row, 0], table[0, row, 0]
            n = sum_y = sum_z = sum_yy = sum_zz = sum_yz = 0
            for step in range(table.shape[2]):
                tied = table[3, row, step]
                if tied == 0:
                    continue
                run.increment = (run.units + 1 - run.before) / (1 + table[2, row, step])
                add_run(&run, tied, sums)
                run.before += tied * run.increment
                y = log_ratio(table[0, row, step], unit)
                n, sum_y, sum_yy = n + tied, sum_y + tied * y, sum_yy + tied * y * y
                sum_z, sum_zz, sum_yz = sum_z + sums[0], sum_zz + sums[1], sum_yz + y * sums[0]
            sum_y, sum_z = sum_y / n, sum_z / n
            out[0, row], out[1, row] = sum_y + log(unit), sum_z
            out[2, row], out[3, row] = sum_yy / n - sum_y * sum_y, sum_zz / n - sum_z * sum_z
            out[4, row] = sum_yz / n - sum_y * sum_z
