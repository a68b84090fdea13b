#include "core/equations/scalar_flux.h"

#include "core/equations/equation.h"
#include "core/equations/variables.h"

enum { DOMAIN_SAMPLES = 33, TURN_SAMPLES = 2049, INFLECTION_SAMPLES = 129, PLACES = 5 };

/* One of a few places in space and time, spread unevenly so that periodic data differs at them. */
static fl_curve curve_at_place(const fl_expression *expression, const fl_problem *problem, int place) {
  static const double shares[PLACES] = {0.47, 0.03, 0.97, 0.29, 0.71};
  fl_curve curve = {expression, .t = problem->time.start +
                                     shares[PLACES - 1 - place] * (problem->time.end - problem->time.start)};
  for (int axis = 0; axis < problem->axes; axis++) {
    const fl_axis *along = &problem->axis[axis];
    curve.x[axis] = along->left + shares[(place + 2 * axis) % PLACES] * (along->right - along->left);
  }
  return curve;
}

static int count_places(const fl_expression *expression) {
  return expression->variables & ~(unsigned)FL_USES_U ? PLACES : 1;
}

fl_interval fl_domain_of(const fl_expression *expression, const fl_problem *problem, fl_interval data) {
  fl_interval domain = fl_empty_interval();
  fl_search search = fl_search_around(data, 4, DOMAIN_SAMPLES);
  const bool may_be_bounded = expression->degree == FL_NO_POLYNOMIAL && !fl_is_empty(data);
  for (int place = 0; may_be_bounded && place < count_places(expression); place++) {
    fl_curve curve = curve_at_place(expression, problem, place);
    domain = fl_hull(domain, fl_find_domain(&curve, &search));
  }
  return fl_is_empty(domain) ? (fl_interval){-INFINITY, INFINITY} : domain;
}

double fl_domain_slack(fl_interval domain, fl_interval data) {
  double size = fl_largest_magnitude(data) > 0 ? fl_largest_magnitude(data) : 1;
  return 1e-13 * fmax(size, fmax(isfinite(domain.low) ? fabs(domain.low) : 0,
                                 isfinite(domain.high) ? fabs(domain.high) : 0));
}

fl_expression *fl_kept_in_domain(const fl_expression *expression, fl_interval domain,
                                 const fl_problem *problem, fl_interval data) {
  fl_error error;
  if (isinf(domain.low) && isinf(domain.high)) return fl_expression_copy(expression, &error);
  const fl_limiters *limiter = &problem->limiter;
  const bool implicit = problem->time.method.stages > 0 && !fl_tableau_is_explicit(&problem->time.method);
  const double slack = fl_domain_slack(domain, data);
  fl_expression *state = fl_expression_new();
  int u = state ? fl_emit_variable(state, 0) : -1;
  if (state && isfinite(domain.low)) {
    bool always = implicit || (limiter->bounds && limiter->min >= domain.low - slack);
    u = fl_emit_formula(
        state, always ? "max(a, b)" : "if(a < c, a, max(a, b))",
        (int[]){u, fl_emit_constant(state, domain.low), fl_emit_constant(state, domain.low - slack)});
  }
  if (state && isfinite(domain.high)) {
    bool always = implicit || (limiter->bounds && limiter->max <= domain.high + slack);
    u = fl_emit_formula(
        state, always ? "min(a, b)" : "if(a > c, a, min(a, b))",
        (int[]){u, fl_emit_constant(state, domain.high), fl_emit_constant(state, domain.high + slack)});
  }
  state = fl_finish(state, u, &error);
  fl_expression *kept = state ? fl_substitute(expression, &state, 1, &error) : NULL;
  fl_expression_free(state);
  return kept;
}

bool fl_scalar_flux_init(fl_scalar_flux *flux, const fl_problem *problem, int axis, fl_interval data) {
  const char *formula = problem->equation.type->physics->scalar_flux;
  fl_error error;
  fl_expression *f = formula ? fl_equation_formula(problem, formula, axis, &error)
                             : fl_expression_copy(problem->equation.flux[axis][0], &error);
  *flux =
      (fl_scalar_flux){.data = data, .size = fl_largest_magnitude(data) > 0 ? fl_largest_magnitude(data) : 1};
  if (!f) return false;
  flux->degree = f->degree;
  flux->uses = f->variables;
  flux->domain = fl_domain_of(f, problem, data);
  flux->turns[FL_FLUX_VALUE].covered = flux->turns[FL_FLUX_SLOPE].covered = fl_empty_interval();
  for (int order = 0; order < FL_FLUX_DERIVATIVES; order++) {
    flux->f[order] = fl_kept_in_domain(f, flux->domain, problem, data);
    fl_expression *next = order < FL_FLUX_CURVATURE ? fl_differentiate(f, 0, &error) : NULL;
    fl_expression_free(f);
    f = next;
  }
  return flux->f[FL_FLUX_VALUE] && flux->f[FL_FLUX_SLOPE] && flux->f[FL_FLUX_CURVATURE];
}

void fl_scalar_flux_find_turns(fl_scalar_flux *flux) {
  fl_search search = fl_search_around(flux->data, 2, TURN_SAMPLES);
  for (int order = 0; order < FL_FLUX_CURVATURE; order++) {
    if (flux->degree - order <= 1)
      flux->turns[order].covered = (fl_interval){-INFINITY, INFINITY};
    else if (flux->degree > 2 && flux->uses == FL_USES_U)
      fl_find_turns(&(fl_curve){.expression = flux->f[order]}, &search, &flux->turns[order]);
  }
}

void fl_scalar_flux_free(fl_scalar_flux *flux) {
  for (int order = 0; order < FL_FLUX_DERIVATIVES; order++) fl_expression_free(flux->f[order]);
}

fl_interval fl_flux_range(const fl_scalar_flux *flux, fl_derivative g, double a, double b, const double *x,
                          double t) {
  fl_curve curve = {flux->f[g], {x[0], x[1]}, t};
  const fl_turns *turns = &flux->turns[g];
  if (fl_contains(turns->covered, a) && fl_contains(turns->covered, b))
    return fl_range_by_turns(&curve, turns, a, b);
  return fl_range_by_search(&curve, flux->f[g == FL_FLUX_VALUE ? FL_FLUX_SLOPE : FL_FLUX_CURVATURE],
                            flux->size, a, b);
}

bool fl_flux_has_inflection(const fl_scalar_flux *flux, const fl_problem *problem) {
  double half = fl_width(flux->data) / 2;
  if (flux->degree <= 2 || !(half > 1e-9 * flux->size)) return false;
  fl_search search = {fl_midpoint(flux->data), 4 * half, half, INFLECTION_SAMPLES};
  for (int place = 0; place < count_places(flux->f[FL_FLUX_SLOPE]); place++) {
    fl_curve curve = curve_at_place(flux->f[FL_FLUX_SLOPE], problem, place);
    fl_turns turns;
    fl_find_turns(&curve, &search, &turns);
    if (turns.count > 0) return true;
  }
  return false;
}
