/* A problem's settings in words, so that a failure names the configuration that failed. */
#include "tests/core/support.h"

bool has_source(const fl_problem *problem) {
  for (int v = 0; v < FL_MAX_VARIABLES; v++)
    if (problem->source[v]) return true;
  return false;
}

bool has_boundary(const fl_problem *problem) {
  for (int axis = 0; axis < problem->axes; axis++)
    if (problem->axis[axis].boundary[FL_LEFT].type != FL_PERIODIC) return true;
  return false;
}

static const char *method_name(const fl_tableau *method) {
  for (int index = 0; fl_method_name(index); index++) {
    fl_tableau known;
    fl_method_tableau(index, &known);
    size_t stages = (size_t)method->stages;
    if (known.stages == method->stages && same_bits(known.b, method->b, stages) &&
        same_bits(known.a[0], method->a[0], stages))
      return fl_method_name(index);
  }
  return "a tableau";
}

static const char *describe_axis(const fl_axis *axis) {
  static const char *const types[] = {"periodic", "dirichlet", "outflow", "wall"};
  return formatted("%zu %s elements (%s, %s)", axis->elements, axis->edges ? "uneven" : "even",
                   types[axis->boundary[FL_LEFT].type], types[axis->boundary[FL_RIGHT].type]);
}

static const char *describe_space(const fl_problem *problem) {
  static const char *const bases[] = {"gauss", "lobatto", "legendre"};
  const char *mesh = describe_axis(&problem->axis[0]), *form = "divergence";
  if (problem->axes == 2) mesh = formatted("%s by %s", mesh, describe_axis(&problem->axis[1]));
  if (problem->space.form == FL_SPLIT)
    form = formatted("split %s", fl_flux_names[problem->space.volume_flux]);
  return formatted("%s, degree %d, %s, %s, flux %s", mesh, problem->space.degree, bases[problem->space.basis],
                   form, fl_flux_names[problem->space.flux]);
}

static const char *describe_steps(const fl_problem *problem) {
  if (problem->time.steps > 0) return formatted("%lld steps", (long long)problem->time.steps);
  if (problem->time.dt > 0) return formatted("dt %g", problem->time.dt);
  if (problem->time.cfl > 0) return formatted("cfl %g", problem->time.cfl);
  return formatted("tolerance %g", fmax(problem->time.tolerance.absolute, problem->time.tolerance.relative));
}

static const char *describe_stabilization(const fl_stabilization *chosen) {
  static const char *const types[] = {"", "filter", "viscosity", "projection", "relaxation"};
  static const char *const strengths[] = {"adaptive", "exact", "fixed"};
  if (chosen->type == FL_UNSTABILIZED) return "";
  return formatted(", %s %s of order %d%s%s%s%s", strengths[chosen->strength], types[chosen->type],
                   chosen->order, chosen->global ? " global" : "", chosen->mimic_implicit ? " twice" : "",
                   chosen->every_stage ? " every stage" : "", chosen->flatten ? " flatten" : "");
}

const char *describe(const fl_problem *problem) {
  const fl_limiters *limiter = &problem->limiter;
  return formatted("%s%s%s, %s, %s with %s%s%s%s%s", problem->equation.type->name,
                   problem->equation.bottom ? " with a bottom" : "",
                   has_source(problem) ? " with a source" : "", describe_space(problem),
                   method_name(&problem->time.method), describe_steps(problem),
                   describe_stabilization(&problem->stabilization), limiter->subcell ? ", subcell" : "",
                   limiter->bounds ? ", bounds" : "", limiter->positivity ? ", positivity" : "");
}
