#include "core/space/operator.h"

#include "core/space/crew.h"
#include "core/space/fault.h"
#include "core/space/general.h"
#include "core/space/mesh.h"
#include "core/space/nodal.h"
#include "core/space/relay.h"

#include <math.h>

void fl_damping_eigenvalues(const fl_problem *problem, double *eigenvalues) {
  int degree = problem->space.degree;
  for (int n = 0; n <= degree; n++) eigenvalues[n] = pow(n * (n + 1), problem->stabilization.order);
  /* (1 - x^2) P_p' vanishes at every Lobatto node. */
  if (problem->stabilization.type == FL_VISCOSITY && problem->space.basis == FL_LOBATTO)
    eigenvalues[degree] = 0;
}

/* The nodal bases multiply at their nodes. The Legendre basis multiplies exactly, which takes enough Gauss
 * points for phi_n' f(u); what is no polynomial gets 2p + 1. */
static int count_volume_points(const fl_operator *op) {
  int degree = op->problem->space.degree, points = degree + 1;
  if (op->problem->space.basis != FL_LEGENDRE) return points;
  bool polynomial = op->physics.degree < FL_NO_POLYNOMIAL;
  if (!polynomial || op->physics.uses_x || fl_has_source(op->problem)) points = 2 * degree + 1;
  int exact_points = ((op->physics.degree + 1) * degree + 1) / 2;
  if (polynomial && exact_points > points) points = exact_points;
  return points < FL_MAX_POINTS ? points : FL_MAX_POINTS;
}

static void build_volume_terms(fl_operator *op) {
  const fl_problem *problem = op->problem;
  fl_scheme *scheme = &op->scheme;
  int modes = op->element.modes, points = count_volume_points(op);
  /* With exact products the split form is the divergence form. */
  bool split = problem->space.form == FL_SPLIT && problem->space.basis != FL_LEGENDRE;
  scheme->split_weight = split && op->physics.split_weight > 0 ? op->physics.split_weight : 1;

  fl_rule rule = points == modes ? op->element.nodes.rule : fl_make_rule(problem->space.basis, points);
  fl_element_tabulate(&op->element, &rule, &scheme->volume);
  for (int q = 0; q < points; q++) {
    for (int n = 0; n < modes; n++) {
      scheme->flux_test[q][n] = scheme->split_weight * rule.weight[q] * scheme->volume.slope[q][n];
      scheme->split_test[q][n] = (scheme->split_weight - 1) * rule.weight[q] * scheme->volume.value[q][n];
    }
  }
}

bool fl_has_fast_stage(const fl_problem *problem) {
  return problem->equation.type->kernel != FL_NO_KERNEL && !problem->space.edges && !fl_has_source(problem) &&
         problem->limiter.type != FL_SUBCELL;
}

/* Stabilisers, limiters and Newton's method work on modes. Below degree 2 there is no product to save. */
static bool can_be_nodal(const fl_problem *problem) {
  fl_stabilizer_type stabilizer = problem->stabilization.type;
  return problem->equation.type->nodal_kernel != FL_NO_KERNEL && fl_has_fast_stage(problem) &&
         problem->space.form == FL_SPLIT && problem->space.basis != FL_LEGENDRE &&
         problem->space.degree >= 2 && problem->limiter.type == FL_UNLIMITED &&
         (stabilizer == FL_UNSTABILIZED || stabilizer == FL_RELAXATION) &&
         fl_tableau_is_explicit(&problem->time.method);
}

void fl_operator_init(fl_operator *op, const fl_problem *problem, const fl_solver_options *options,
                      fl_arena *arena) {
  op->problem = problem;
  op->physics = fl_physics_of(problem);
  op->options = *options;
  fl_element_init(&op->element, problem->space.basis, problem->space.degree);
  if (!options->general_path && can_be_nodal(problem)) fl_make_nodal(&op->element);
  fl_kernels_init(&op->kernels, options->isa, op->element.modes, options->general_path);
  /* A thread gets at least two shares: see fl_problem_useful_threads. */
  size_t share_tiles = fl_has_fast_stage(problem) ? FL_RELAY_TILES : 4;
  fl_grid_init(&op->scheme.grid, problem, &op->element, op->kernels.lanes, share_tiles, arena);
  op->scheme.flux = problem->space.flux;
  op->scheme.speed = problem->equation.speed;
  build_volume_terms(op);

  const fl_stabilization *stabilization = &problem->stabilization;
  if (stabilization->type == FL_VISCOSITY && stabilization->strength == FL_FIXED) {
    fl_damping_eigenvalues(problem, op->damping);
    for (int n = 0; n < op->element.modes; n++) op->damping[n] *= stabilization->fixed_strength;
    op->scheme.damping = op->damping;
  }
  if (fl_has_fast_stage(problem))
    op->fast =
        op->kernels
            .equation[op->element.nodal ? op->physics.equation->nodal_kernel : op->physics.equation->kernel];
  if (!op->fast.stage) op->general = fl_general_new(op, arena);
  if (problem->equation.flux || fl_is_forced(problem)) op->fault = fl_allocate(arena, 1, sizeof *op->fault);
  op->abandoned = fl_allocate(arena, 1, sizeof *op->abandoned);
  op->crew = fl_crew_new(op, arena);
}

double *fl_operator_array(const fl_operator *op, fl_arena *arena) {
  return fl_allocate(arena, op->scheme.grid.length, sizeof(double));
}

/* The volume term and each end add at most modes^2 sqrt(2) and modes^2 times |a| / width. */
double fl_operator_norm(const fl_operator *op) {
  if (op->physics.degree > 1) return INFINITY;
  double modes = op->element.modes, damping = 0;
  for (int n = 0; n < op->element.modes; n++) damping = fmax(damping, op->damping[n]);
  return 4 * modes * modes * fabs(op->scheme.speed) / op->scheme.grid.width + damping;
}

void fl_outer_state(const fl_operator *op, const double *u, fl_side side, double t, double *state) {
  const fl_grid *grid = &op->scheme.grid;
  if (op->problem->boundary[side] == FL_OUTFLOW) { /* f*(u, u) = f(u) */
    fl_grid_trace(grid, u, side == FL_LEFT ? 0 : grid->elements - 1, side, state);
    return;
  }
  for (int variable = 0; variable < grid->variables; variable++) {
    state[variable] = fl_boundary_value(op->problem, variable, side, t);
    if (!isfinite(state[variable])) fl_blame_boundary(op, variable, side, t);
  }
}
