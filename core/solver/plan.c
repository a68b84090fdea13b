/* Chooses a problem's path through the solver. No other code asks these questions. */
#include "core/solver/plan.h"

#include "core/equations/equation.h"
#include "core/equations/variables.h"
#include "core/kernels/modal/kernels.h"
#include "core/operator/time_tiling.h"
#include "core/problem/data.h"
#include "core/time/stability_polynomial.h"
#include "core/time/stepper.h"

#include <stdio.h>

const char *const fl_fast_path_names[] = {[FL_MODAL_ENGINE] = "modal",
                                          [FL_EVEN_ODD] = "even_odd",
                                          [FL_STABILITY_POLYNOMIAL] = "stability_polynomial",
                                          [FL_FUSED_STEPS] = "fused_steps",
                                          [FL_TIME_TILING] = "time_tiling",
                                          [FL_FAST_PATHS] = NULL};

static bool allows(const fl_solver_options *options, fl_fast_path path) {
  return !(options->forbidden_paths >> path & 1);
}

/* Of a scalar's flux along x, as a polynomial in u. */
static int flux_degree(const fl_problem *problem) {
  if (problem->equation.flux[0][0]) return problem->equation.flux[0][0]->degree;
  fl_error error;
  fl_expression *flux = fl_equation_formula(problem, problem->equation.type->physics->scalar_flux, 0, &error);
  int degree = flux ? flux->degree : FL_NO_POLYNOMIAL;
  fl_expression_free(flux);
  return degree;
}

/* The nodal bases multiply at their nodes. The Legendre basis multiplies exactly, which takes enough Gauss
 * points for phi_n' f(u); what is no polynomial gets 2p + 1. */
static int count_volume_points(const fl_problem *problem) {
  int degree = problem->space.degree, points = degree + 1;
  if (problem->space.basis != FL_LEGENDRE) return points;
  const fl_expression *typed = problem->equation.flux[0][0];
  const int of_flux = flux_degree(problem), exact_points = ((of_flux + 1) * degree + 1) / 2;
  if (of_flux == FL_NO_POLYNOMIAL || (typed && typed->variables & FL_USES_X) || fl_has_source(problem))
    points = 2 * degree + 1;
  if (of_flux < FL_NO_POLYNOMIAL && exact_points > points) points = exact_points;
  return points < FL_MAX_POINTS ? points : FL_MAX_POINTS;
}

static fl_stepper_kind choose_stepper(const fl_problem *problem) {
  if (!fl_tableau_is_explicit(&problem->time.method)) return FL_IMPLICIT_STEPPER;
  bool acts_on_stages = problem->stabilization.every_stage && problem->time.method.stages > 1;
  return acts_on_stages || problem->limiter.positivity ? FL_SHU_OSHER_STEPPER : FL_EXPLICIT_STEPPER;
}

static bool suits_modal_engine(const fl_problem *problem, const fl_plan *plan) {
  const fl_equation *equation = problem->equation.type;
  return (equation == &fl_advection || (equation == &fl_burgers && problem->space.flux != FL_HLL)) &&
         problem->axes == 1 && fl_is_periodic(problem) && !problem->axis->edges && !fl_has_source(problem) &&
         !problem->limiter.subcell && !problem->limiter.bounds && plan->stepper != FL_IMPLICIT_STEPPER &&
         !plan->keeps_slope;
}

/* With exact products, a linear flux or a central two-point flux, the split form is the divergence form. */
static fl_volume_kernel choose_nodal_kernel(const fl_problem *problem, const fl_plan *plan) {
  const fl_equation *equation = problem->equation.type;
  if (plan->volume_points > problem->space.degree + 1) return FL_OVERINTEGRATED;
  if (problem->space.form == FL_DIVERGENCE || problem->space.basis == FL_LEGENDRE) return FL_WEAK_FORM;
  if (equation->is_system)
    return problem->space.volume_flux == FL_CENTRAL && !problem->equation.bottom ? FL_WEAK_FORM
                                                                                 : FL_FLUX_DIFFERENCING;
  int degree = flux_degree(problem);
  for (int axis = 0; equation->is_typed && axis < problem->axes; axis++) {
    const fl_expression *flux = problem->equation.flux[axis][0];
    if (flux->variables & FL_USES_POSITION) return FL_FLUX_DIFFERENCING;
    if (flux->degree > degree) degree = flux->degree;
  }
  if (degree <= 1) return FL_WEAK_FORM;
  return degree == 2 ? FL_QUADRATIC_SPLIT : FL_FLUX_DIFFERENCING;
}

/* Stabilisers work on Legendre coefficients. Below degree 2 there is no product to save. */
static bool suits_even_odd_basis(const fl_problem *problem) {
  const fl_stabilizer_type stabilizer = problem->stabilization.type;
  return problem->equation.type == &fl_burgers && problem->space.form == FL_SPLIT &&
         problem->space.basis != FL_LEGENDRE && problem->space.degree >= 2 &&
         (stabilizer == FL_UNSTABILIZED || stabilizer == FL_RELAXATION);
}

static fl_fusion choose_fusion(const fl_problem *problem, const fl_plan *plan,
                               const fl_solver_options *options) {
  const fl_stabilization *stabilization = &problem->stabilization;
  if (plan->stepper != FL_EXPLICIT_STEPPER || stabilization->global || stabilization->mimic_implicit ||
      stabilization->type == FL_RELAXATION)
    return FL_STAGE_BY_STAGE;
  fl_layout layout;
  fl_layout_init(&layout, problem, fl_isa_lanes(plan->isa));
  const int modes = problem->space.degree + 1;
  const size_t length = layout.blocks * (size_t)(modes * layout.lanes);
  /* Tiles pay only once the arrays outgrow the second-level cache, or there is work for two threads. */
  if (allows(options, FL_FUSED_STEPS) && length < (problem->time.method.stages > 1 ? 65536 : 131072) &&
      layout.blocks <= fl_modal_kernels_for(plan->isa, modes).equation[plan->kernel].most_fused_blocks)
    return FL_IN_ONE_CALL;
  /* Tiled stages cannot be interrupted, and the cost of Burgers' grows with the modes. */
  const bool is_brief = plan->kernel == FL_ADVECTION_KERNEL || length * (size_t)modes <= 400000000;
  return allows(options, FL_TIME_TILING) && is_brief &&
                 fl_full_tiles(layout.runs, modes) >= FL_TIME_TILING_TILES
             ? FL_TILED_IN_TIME
             : FL_STAGE_BY_STAGE;
}

fl_plan fl_make_plan(const fl_problem *problem, const fl_solver_options *options) {
  fl_plan plan = {.isa = options->isa,
                  .storage = FL_NODAL_VALUES,
                  .volume_points = count_volume_points(problem),
                  .stepper = choose_stepper(problem),
                  .keeps_slope = fl_has_tolerance(problem) || problem->time.steady > 0};
  if (!allows(options, FL_MODAL_ENGINE) || !suits_modal_engine(problem, &plan)) {
    plan.kernel = choose_nodal_kernel(problem, &plan);
    plan.stages_in_place =
        problem->axes == 2 && plan.stepper == FL_EXPLICIT_STEPPER && problem->time.method.stages > 1;
    return plan;
  }
  plan.storage = FL_LEGENDRE_COEFFICIENTS;
  plan.kernel = problem->equation.type == &fl_advection ? FL_ADVECTION_KERNEL : FL_BURGERS_KERNEL;
  if (allows(options, FL_EVEN_ODD) && suits_even_odd_basis(problem)) {
    plan.storage = FL_EVEN_ODD_COEFFICIENTS;
    plan.kernel = FL_EVEN_ODD_BURGERS_KERNEL;
  }
  const int stages = problem->time.method.stages;
  plan.by_stability_polynomial =
      allows(options, FL_STABILITY_POLYNOMIAL) && plan.kernel == FL_ADVECTION_KERNEL && stages > 1 &&
      stages <= FL_MOST_POWERS && problem->space.degree > 0 && problem->stabilization.type == FL_UNSTABILIZED;
  plan.fusion = choose_fusion(problem, &plan, options);
  return plan;
}

fl_name fl_plan_name(const fl_plan *plan) {
  static const char *const kernels[] = {[FL_ADVECTION_KERNEL] = "modal/legendre/advection",
                                        [FL_BURGERS_KERNEL] = "modal/legendre/burgers",
                                        [FL_EVEN_ODD_BURGERS_KERNEL] = "modal/even_odd/burgers",
                                        [FL_WEAK_FORM] = "nodal/weak_form",
                                        [FL_OVERINTEGRATED] = "nodal/overintegrated",
                                        [FL_QUADRATIC_SPLIT] = "nodal/quadratic_split",
                                        [FL_FLUX_DIFFERENCING] = "nodal/flux_differencing"};
  static const char *const steppers[] = {[FL_EXPLICIT_STEPPER] = "explicit",
                                         [FL_SHU_OSHER_STEPPER] = "shu_osher",
                                         [FL_IMPLICIT_STEPPER] = "implicit"};
  static const char *const fusions[] = {
      [FL_STAGE_BY_STAGE] = "", [FL_IN_ONE_CALL] = "/fused_steps", [FL_TILED_IN_TIME] = "/time_tiling"};
  fl_name name;
  snprintf(name.text, sizeof name.text, "%s/%s%s%s", kernels[plan->kernel], steppers[plan->stepper],
           plan->by_stability_polynomial ? "/stability_polynomial" : "", fusions[plan->fusion]);
  return name;
}
