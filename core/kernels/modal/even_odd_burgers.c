/* Burgers' split form in the even-odd basis (see element/even_odd.h), which need no transform to the nodes
 * and back. With G the element's `derivative`, products taken at the nodes, and v = -u dt / (3 width):
 *
 *   z_n = (G (v u))_n + (v G u)_n - [phi_n (v u + (f* - trace^2 / 6) dt / width)]
 *
 * G turns even parts into odd ones and back, so half of its entries are zero. */
#include "core/kernels/modal/block.h"

typedef struct {
  const fl_scheme *scheme;
  const fl_element *element;
  fl_flux flux;
  double rate, to_v[FL_MAX_MODES];
} constants;

INLINE void set_constants(int modes, constants *known, const fl_scheme *scheme, double dt_per_width) {
  known->scheme = scheme;
  known->element = scheme->grid.element;
  known->flux = scheme->flux;
  known->rate = dt_per_width;
  EVERY_OTHER_MODE (n, 0) known->to_v[n] = dt_per_width * (-1.0 / 3) * known->element->peak[n];
}

INLINE parts at_end(int modes, const constants *known, const vec *c) {
  return evaluate_any(modes, known->element->scale, c);
}

#include "core/kernels/modal/burgers.h"

/* Their part of z_n / scale_n, and all that summation by parts leaves of <c, z>. */
typedef struct {
  vec even, odd, space;
} surface;

INLINE surface surface_terms(const constants *known, ends trace, ends flux) {
  vec left = known->rate * (flux.left - (1.0 / 6) * trace.left * trace.left);
  vec right = known->rate * (flux.right - (1.0 / 6) * trace.right * trace.right);
  return (surface){left - right, -left - right, trace.left * left - trace.right * right};
}

/* The middle node has no odd part. */
INLINE bool has_odd_part(int modes, int n) {
  return n + 1 < modes;
}

/* As many pairs of nodes as have their four sums in registers. */
enum { GROUP = FL_LANES == 8 ? 4 : 2 };
// NOLINTNEXTLINE(bugprone-macro-parentheses): k is being declared
#define EACH_IN_GROUP(k) _Pragma("GCC unroll 4") for (int k = 0; (k) < count; (k)++)

/* z for `count` pairs of nodes from coefficient `first` on. */
INLINE void differentiate(int modes, int first, int count, const constants *known, const vec *c,
                          const vec *vu, parts lift, vec *z) {
  const fl_element *element = known->element;
  parts du[GROUP], sum[GROUP];
  EACH_IN_GROUP (k) {
    int n = first + 2 * k;
    const double *row = &element->derivative[0][n + 1];
    du[k] = (parts){splat(-0.0), *row * c[0]}; /* unlike 0, -0 folds into the first product */
    sum[k] = (parts){element->scale[n] * lift.even, element->scale[n + 1] * lift.odd + *row * vu[0]};
  }
  for (int j = 1; j + 1 < modes; j += 2) {
    EACH_IN_GROUP (k) {
      double to_even = element->derivative[j][first + 2 * k],
             to_odd = element->derivative[j + 1][first + 2 * k + 1];
      du[k].even += to_even * c[j], sum[k].even += to_even * vu[j];
      du[k].odd += to_odd * c[j + 1], sum[k].odd += to_odd * vu[j + 1];
    }
  }
  EACH_IN_GROUP (k) {
    int n = first + 2 * k;
    if (modes % 2 == 0) {
      double to_even = element->derivative[modes - 1][n];
      du[k].even += to_even * c[modes - 1], sum[k].even += to_even * vu[modes - 1];
    }
    vec v_even = known->to_v[n] * c[n];
    z[n] = sum[k].even + v_even * du[k].even;
    if (!has_odd_part(modes, n)) break;
    vec v_odd = known->to_v[n] * c[n + 1];
    z[n] += v_odd * du[k].odd;
    z[n + 1] = sum[k].odd + v_even * du[k].odd + v_odd * du[k].even;
  }
}

INLINE findings increments(int modes, const constants *known, const vec *c, const surface *terms, vec *z) {
  vec vu[FL_MAX_MODES];
  EVERY_OTHER_MODE (n, 0) {
    vec v_even = known->to_v[n] * c[n];
    vu[n] = v_even * c[n];
    if (!has_odd_part(modes, n)) break;
    vu[n] += known->to_v[n] * c[n + 1] * c[n + 1];
    vu[n + 1] = (v_even + v_even) * c[n + 1];
  }
  parts end = at_end(modes, known, vu),
        lift = {terms->even - (end.odd + end.odd), terms->odd - (end.even + end.even)};
  int first = 0;
#pragma GCC unroll 8
  for (; first + 2 * GROUP <= modes + 1; first += 2 * GROUP)
    differentiate(modes, first, GROUP, known, c, vu, lift, z);
  if (GROUP > 2 && first + 4 <= modes + 1) differentiate(modes, first, 2, known, c, vu, lift, z), first += 4;
  if (first < modes) differentiate(modes, first, 1, known, c, vu, lift, z);
  return (findings){.space = terms->space};
}

#include "core/kernels/modal/fused_steps.h"

void ISA_NAME(fl_install_even_odd_burgers)(fl_modal_kernels *kernels, int modes) {
  kernels->equation[FL_EVEN_ODD_BURGERS_KERNEL] = SELECT(equation_kernels, modes);
}
