/* What the modal kernels share: loops over a block's modes, and one copy of a kernel per degree. */
#ifndef FL_BLOCK_H
#define FL_BLOCK_H

#include "core/base/vector.h"
#include "core/kernels/modal/kernels.h"

/* Unrolled in full where `modes` is a constant, which keeps a block in registers. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): n is being declared
#define EACH_MODE(n, first) _Pragma("GCC unroll 16") for (int n = (first); (n) < modes; (n)++)
// NOLINTNEXTLINE(bugprone-macro-parentheses): n is being declared
#define EVERY_OTHER_MODE(n, first) _Pragma("GCC unroll 8") for (int n = (first); (n) < modes; (n) += 2)

/* Calls X(count) for each number of modes with kernels of its own. 0 stands for all others. Without
 * optimisation the copies would gain nothing, and take minutes to compile. */
#ifdef __OPTIMIZE__
#define SPECIALISED(X)                                                                                       \
  X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16)
#else
#define SPECIALISED(X) X(0)
#endif
#define MODES_OR(count, variable) ((count) ? (count) : at_least_one(variable))
#define SELECT(table, modes) (table)[(size_t)(modes) < FL_COUNT(table) ? (modes) : 0]

/* Tells the compiler that loops over the modes run. */
INLINE int at_least_one(int modes) {
  if (modes < 1) __builtin_unreachable();
  return modes;
}

/* A polynomial's even and odd parts at a point x; its values at x and -x are their sum and difference. */
typedef struct {
  vec even, odd;
} parts;

/* first + the sum of c_n basis_n from n = 1 on, for a basis whose parity is that of n. */
INLINE parts add_modes(int modes, vec first, const double *basis, const vec *c) {
  parts sum = {first, modes > 1 ? basis[1] * c[1] : splat(0)};
  EVERY_OTHER_MODE (n, 2) {
    sum.even += basis[n] * c[n];
    if (n + 1 < modes) sum.odd += basis[n + 1] * c[n + 1];
  }
  return sum;
}

/* For Legendre coefficients, whose basis starts with 1. */
INLINE parts evaluate(int modes, const double *basis, const vec *c) {
  return add_modes(modes, c[0], basis, c);
}

/* For those of the even-odd basis too. */
INLINE parts evaluate_any(int modes, const double *basis, const vec *c) {
  return add_modes(modes, basis[0] * c[0], basis, c);
}

typedef struct {
  vec left, right;
} ends;

INLINE ends traces_of(int modes, parts at_end) {
  return modes == 1 ? (ends){at_end.even, at_end.even}
                    : (ends){at_end.even - at_end.odd, at_end.even + at_end.odd};
}

/* What an equation finds beside a block's increments z. */
typedef struct {
  vec space; /* <c, z> */
  vec jump;  /* see update_polynomial */
} findings;

/* From the traces at the ends of each lane's run to those beyond them, around the periodic domain. */
INLINE ends beyond_runs(const fl_grid *grid, ends run) {
  return (ends){permute(run.right, load_mask(&grid->runs.lane_before)),
                permute(run.left, load_mask(&grid->runs.lane_after))};
}

/* In two chains, to halve the latency. */
INLINE vec dot(int modes, const vec *a, const vec *b) {
  if (modes == 1) return a[0] * b[0];
  parts sum = {a[0] * b[0], a[1] * b[1]};
  EVERY_OTHER_MODE (n, 2) {
    sum.even += a[n] * b[n];
    if (n + 1 < modes) sum.odd += a[n + 1] * b[n + 1];
  }
  return sum.even + sum.odd;
}

fl_kernel_installer ISA_NAME(fl_install_advection), ISA_NAME(fl_install_burgers),
    ISA_NAME(fl_install_even_odd_burgers), ISA_NAME(fl_install_filter), ISA_NAME(fl_install_viscosity),
    ISA_NAME(fl_install_projection), ISA_NAME(fl_install_diagnostics);

#endif
