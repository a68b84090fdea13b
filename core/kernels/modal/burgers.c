/* Burgers' equation in the weak form of fl_scheme. The quadrature points come in pairs x and -x, and each
 * basis function is even or odd, so working on even and odd parts halves the multiplications. */
#include "core/kernels/modal/block.h"

typedef struct {
  const fl_scheme *scheme;
  const double *scale;
  fl_flux flux;
  int points;
  bool split;
  double rate, trace_weight;
} constants;

INLINE void set_constants(int modes, constants *known, const fl_scheme *scheme, double dt_per_width) {
  (void)modes;
  int points = scheme->volume.rule.count;
  *known = (constants){.scheme = scheme,
                       .scale = scheme->grid.element->scale,
                       .flux = scheme->flux,
                       .points = points,
                       .split = scheme->split_weight != 1,
                       .rate = dt_per_width,
                       .trace_weight = (1 - scheme->split_weight) / 2};
}

INLINE parts at_end(int modes, const constants *known, const vec *c) {
  return evaluate(modes, known->scale, c);
}

#include "core/kernels/modal/burgers.h"

/* Their part of z_n / scale_n. */
typedef struct {
  vec mean, even, odd;
} surface;

INLINE surface surface_terms(const constants *known, ends trace, ends flux) {
  vec left = known->rate * (flux.left - known->trace_weight * trace.left * trace.left);
  vec right = known->rate * (flux.right - known->trace_weight * trace.right * trace.right);
  /* In the mean, the traces' terms and the volume's cancel. */
  return (surface){known->rate * (flux.left - flux.right), left - right, -left - right};
}

/* u' at a point; the derivative of an odd function is even. */
INLINE parts differentiate(int modes, const double *slope, const vec *c) {
  parts sum = {modes > 1 ? slope[1] * c[1] : splat(0), modes > 2 ? slope[2] * c[2] : splat(0)};
  EVERY_OTHER_MODE (n, 3) {
    sum.even += slope[n] * c[n];
    if (n + 1 < modes) sum.odd += slope[n + 1] * c[n + 1];
  }
  return sum;
}

typedef struct {
  int points;
  bool split;
} quadrature;

/* The points with x >= 0. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): q is being declared
#define EACH_PAIR(q) _Pragma("GCC unroll 4") for (int q = rule.points / 2; (q) < rule.points; (q)++)

/* g(x) + g(-x) and g(x) - g(-x) at a pair of points, times the rate, for g = f and g = u u'. */
typedef struct {
  parts f, product;
} integrand;

INLINE integrand integrand_at(int modes, const constants *known, quadrature rule, int q, const vec *c) {
  parts u = evaluate(modes, known->scheme->volume.value[q], c);
  double share = 2 * q + 1 == rule.points ? known->rate / 2 : known->rate; /* x = 0 is its own partner */
  parts v = {share * u.even, share * u.odd}, twice = {v.even + v.even, v.odd + v.odd};
  integrand g = {.f = {v.even * u.even + v.odd * u.odd, twice.even * u.odd}};
  if (!rule.split) return g;
  parts du = differentiate(modes, known->scheme->volume.slope[q], c);
  g.product = (parts){twice.even * du.even + twice.odd * du.odd, twice.even * du.odd + twice.odd * du.even};
  return g;
}

/* As many sums as stay in registers. */
enum { GROUP = 8 };
_Static_assert(FL_MAX_DEGREE % GROUP == 0, "a whole group can be summed at any degree");
// NOLINTNEXTLINE(bugprone-macro-parentheses): k is being declared
#define EACH_IN_GROUP(k) _Pragma("GCC unroll 8") for (int k = 0; (k) < count; (k)++)

/* z for `count` modes from the odd mode `first` on. */
INLINE void integrate(int first, int count, const constants *known, quadrature rule, const integrand *pairs,
                      const surface *terms, vec *z) {
  const fl_scheme *scheme = known->scheme;
  vec sum[GROUP];
  EACH_IN_GROUP (k) sum[k] = known->scale[first + k] * (k % 2 ? terms->even : terms->odd);
  EACH_PAIR (q) {
    const integrand *g = &pairs[q - rule.points / 2];
    EACH_IN_GROUP (k) sum[k] += scheme->flux_test[q][first + k] * (k % 2 ? g->f.odd : g->f.even);
    if (rule.split)
      EACH_IN_GROUP (k)
        sum[k] += scheme->split_test[q][first + k] * (k % 2 ? g->product.even : g->product.odd);
  }
  EACH_IN_GROUP (k) z[first + k] = sum[k];
}

INLINE void weak_form(int modes, const constants *known, quadrature rule, const vec *c, const surface *terms,
                      vec *z) {
  integrand g[FL_MAX_MODES];
  EACH_PAIR (q) g[q - rule.points / 2] = integrand_at(modes, known, rule, q, c);
  if (__builtin_constant_p(modes)) {
    integrate(1, modes - 1 < GROUP ? modes - 1 : GROUP, known, rule, g, terms, z);
    if (modes > 1 + GROUP) integrate(1 + GROUP, modes - 1 - GROUP, known, rule, g, terms, z);
  } else {
    for (int first = 1; first < modes; first += GROUP) integrate(first, GROUP, known, rule, g, terms, z);
  }
}

INLINE findings increments(int modes, const constants *known, const vec *c, const surface *terms, vec *z) {
  z[0] = terms->mean;
  /* The split form is on the nodes, so with it the loops' lengths are known as well. */
  if (modes > 1 && known->split)
    weak_form(modes, known, (quadrature){modes, true}, c, terms, z);
  else if (modes > 1)
    weak_form(modes, known, (quadrature){known->points, false}, c, terms, z);
  return (findings){.space = dot(modes, c, z)};
}

#include "core/kernels/modal/fused_steps.h"

void ISA_NAME(fl_install_burgers)(fl_modal_kernels *kernels, int modes) {
  kernels->equation[FL_BURGERS_KERNEL] = SELECT(equation_kernels, modes);
}
