/* Builds vector_loops.h for any processor, and where the compiler can, again for AVX2 with FMA. */

#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t to_bits(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, 8);
    return bits;
}

static inline double from_bits(uint64_t bits)
{
    double x;
    memcpy(&x, &bits, 8);
    return x;
}

enum { LANES = 32 };

#define NAMED(name) baseline_##name
#define TARGET
#define MULADD(a, b, c) ((a) * (b) + (c))
#include "vector_loops.h"

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define NAMED(name) avx2_##name
#define TARGET __attribute__((target("avx2,fma")))
#define MULADD __builtin_fma
#include "vector_loops.h"
#define has_avx2() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define CHOSEN(name) (use_avx2 ? avx2_##name : baseline_##name)
#else
#define has_avx2() 0
#define CHOSEN(name) baseline_##name
#endif

static int use_avx2;
