/* The loops that vector.h builds once for each instruction set. It defines NAMED, TARGET and
 * MULADD. They have no branches and no calls, so that the compiler can vectorise them. */

/* exp(x) for x <= 709, to 2 units in the last place. Below -708 it stays at about 3e-308. */
TARGET static inline double NAMED(exp)(double x)
{
    const double shift = 6755399441055744.0; /* adding it rounds to a whole number */
    double k, r, p;
    uint64_t bits = to_bits(x), floor = to_bits(-708.0), over = 0 - ((floor - bits) >> 63 & bits >> 63);
    x = from_bits((bits & ~over) | (floor & over));
    k = MULADD(x, 1.4426950408889634, shift);
    bits = to_bits(k) << 52;
    k -= shift;
    r = MULADD(k, -1.90821492927058770002e-10, MULADD(k, -6.93147180369123816490e-01, x));
    p = MULADD(r, 1.0 / 6227020800, 1.0 / 479001600);
    p = MULADD(r, MULADD(r, MULADD(r, p, 1.0 / 39916800), 1.0 / 3628800), 1.0 / 362880);
    p = MULADD(r, MULADD(r, MULADD(r, p, 1.0 / 40320), 1.0 / 5040), 1.0 / 720);
    p = MULADD(r, MULADD(r, MULADD(r, p, 1.0 / 120), 1.0 / 24), 1.0 / 6);
    p = MULADD(r, MULADD(r, MULADD(r, p, 0.5), 1.0), 1.0);
    return from_bits(to_bits(p) + bits);
}

/* log(x) for a normal x above 0, to 2 units in the last place. */
TARGET static inline double NAMED(log)(double x)
{
    /* x = m * 2^e, with m from 0.707 to 1.414. */
    uint64_t bits = to_bits(x) + (0x3ff0000000000000 - 0x3fe6a09e667f3bcd);
    double e = from_bits(bits >> 52 | 0x4330000000000000) - (4503599627370496.0 + 1023);
    double f = from_bits((bits & 0x000fffffffffffff) + 0x3fe6a09e667f3bcd) - 1;
    double s = f / (2 + f), z = s * s, p = MULADD(z, 2.0 / 21, 2.0 / 19);
    p = MULADD(z, MULADD(z, MULADD(z, MULADD(z, p, 2.0 / 17), 2.0 / 15), 2.0 / 13), 2.0 / 11);
    p = MULADD(z, MULADD(z, MULADD(z, MULADD(z, p, 2.0 / 9), 2.0 / 7), 2.0 / 5), 2.0 / 3);
    p = MULADD(s, MULADD(z, p, -f), f);
    return MULADD(e, 6.93147180369123816490e-01, MULADD(e, 1.90821492927058770002e-10, p));
}

TARGET static void NAMED(log_ratios)(const double *x, double unit, double *out, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++)
        out[i] = NAMED(log)(x[i] / unit);
}

TARGET static void NAMED(powers)(const double *logs, double shape, double *out, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++)
        out[i] = NAMED(exp)(shape * logs[i]);
}

/* Adds the sums of w, w*y and w*y*y to `sums`. The lanes fix the order, whatever the compiler.
 * With fewer of them gcc unrolls the inner loop, and then fails to vectorise it. */
TARGET static void NAMED(add_moments)(const double *w, const double *y, ptrdiff_t n, double *sums)
{
    double a[LANES] = {0}, b[LANES] = {0}, c[LANES] = {0};
    for (ptrdiff_t i = 0; i < n; i += LANES)
        for (ptrdiff_t j = 0, m = n - i < LANES ? n - i : LANES; j < m; j++) {
            double first = w[i + j] * y[i + j];
            a[j] += w[i + j];
            b[j] += first;
            c[j] += first * y[i + j];
        }
    for (int j = 0; j < LANES && j < n; j++) {
        sums[0] += a[j];
        sums[1] += b[j];
        sums[2] += c[j];
    }
}

/* Whether all of x lie from low to high. NaN does not. */
TARGET static int NAMED(all_within)(const double *x, double low, double high, ptrdiff_t n)
{
    int64_t inside = 0;
    for (ptrdiff_t i = 0; i < n; i++)
        inside += (int64_t)(low <= x[i]) & (int64_t)(x[i] <= high);
    return inside == n;
}

/* The least and the greatest of x, none of them negative. They order as their bits do. */
TARGET static void NAMED(extremes)(const double *x, ptrdiff_t n, double *ends)
{
    int64_t low = INT64_MAX, high = 0;
    for (ptrdiff_t i = 0; i < n; i++) {
        int64_t bits = (int64_t)(to_bits(x[i]) & INT64_MAX);
        low = bits < low ? bits : low;
        high = bits > high ? bits : high;
    }
    ends[0] = from_bits((uint64_t)low);
    ends[1] = from_bits((uint64_t)high);
}

#undef NAMED
#undef TARGET
#undef MULADD
