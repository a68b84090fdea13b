/* A run's memory, time and useful threads, from its size and its plan. */
#include "core/base/thread_pool.h"
#include "core/operator/nodal/engine.h"
#include "core/solver/forecast.h"
#include "core/solver/plan.h"
#include "core/solver/solver.h"
#include "core/time/newton_matrix.h"

static int useful_threads(const fl_problem *problem, const fl_plan *plan) {
  /* With fewer, a thread would spend much of a stage waiting for the others. */
  size_t unknowns_per_thread = fl_is_nodal(plan) ? 16384 : 65536,
         threads = fl_problem_unknowns(problem) / unknowns_per_thread;
  if (threads < 1 || plan->stepper == FL_IMPLICIT_STEPPER) return 1;
  return threads < FL_MAX_THREADS ? (int)threads : FL_MAX_THREADS;
}

int fl_problem_useful_threads(const fl_problem *problem) {
  const fl_plan plan = fl_make_plan(problem, &(fl_solver_options){.isa = FL_PORTABLE});
  return useful_threads(problem, &plan);
}

/* Of some expressions together. */
typedef struct {
  double operations; /* in multiplications, roughly */
  double nodes;
  double fields; /* the parts that depend on the position alone */
} cost;

static bool is_field(const fl_node *node) {
  return node->uses && !(node->uses & ~(unsigned)FL_USES_POSITION);
}

static void add_cost(cost *sum, fl_expression *const *expressions, int count) {
  for (int k = 0; k < count; k++) {
    const fl_expression *expression = expressions[k];
    for (int i = 0; expression && i < expression->count; i++) {
      const fl_node *node = &expression->nodes[i];
      sum->nodes++;
      sum->fields += is_field(node) && i + 1 == expression->count;
      if (is_field(node) || !(node->uses & ~(unsigned)FL_USES_T)) continue;
      sum->operations += node->op == OP_FUNCTION || node->op == OP_POWER || node->op == OP_LOGMEAN
                             ? 16
                             : 1 + 4 * (node->op == OP_DIVIDE);
      for (int j = 0; j < fl_operand_count(node->op); j++)
        sum->fields += is_field(&expression->nodes[node->operand[j]]);
    }
  }
}

static cost cost_of(fl_expression *const *expressions, int count) {
  cost sum = {0};
  add_cost(&sum, expressions, count);
  return sum;
}

static cost cost_of_equation(const fl_problem *problem) {
  cost sum = cost_of(&problem->equation.entropy, 1);
  add_cost(&sum, problem->equation.speed, FL_MAX_AXES);
  add_cost(&sum, &problem->equation.bottom, 1);
  for (int axis = 0; axis < FL_MAX_AXES; axis++) {
    add_cost(&sum, problem->equation.flux[axis], FL_MAX_VARIABLES);
    add_cost(&sum, problem->equation.two_point_flux[axis], FL_MAX_VARIABLES);
  }
  return sum;
}

static double count_arrays(const fl_problem *problem, const fl_plan *plan) {
  double arrays = 1 + (problem->output.snapshot_count > 0) + 2 * plan->keeps_slope;
  if (plan->stepper == FL_IMPLICIT_STEPPER) return arrays + 4 * problem->time.method.stages;
  if (plan->stepper == FL_SHU_OSHER_STEPPER) return arrays + fl_shu_osher_arrays(problem);
  const bool in_place = problem->time.method.stages == 1 && problem->stabilization.type != FL_VISCOSITY;
  if (!fl_is_nodal(plan))
    return arrays + (in_place ? 0 : fl_explicit_arrays(problem) - (problem->time.method.stages > 1));
  return arrays + fl_explicit_arrays(problem) - plan->stages_in_place;
}

/* In numbers per element. Derivatives bring fields of their own. */
static double count_fields(const fl_problem *problem, const fl_plan *plan, const fl_nodal_grid *grid) {
  const double given = cost_of_equation(problem).fields, nodes = grid->nodes;
  const double of_equation =
      problem->equation.type->is_typed && given > 0 ? fmin(FL_MAX_FIELDS, 4 * given + 2) : given;
  double per_line = 2 * FL_SIDES + (nodes - 1) * (problem->limiter.subcell +
                                                  (plan->kernel == FL_FLUX_DIFFERENCING) * nodes / 2);
  if (!problem->equation.type->is_typed) per_line = 2 * FL_SIDES;
  const double points = grid->size + (plan->kernel == FL_OVERINTEGRATED) * plan->volume_points;
  double others = (problem->time.cfl > 0 ? 3 : 1) * cost_of(problem->source, FL_MAX_VARIABLES).fields +
                  cost_of(&problem->limiter.indicator, 1).fields;
  return of_equation * (points + problem->axes * grid->lines * per_line) +
         fmin(3 * FL_MAX_FIELDS, others) * points;
}

/* The rows of a thread's workspace, and the registers of the longest program. */
static double workspace_bytes(const fl_problem *problem, const fl_plan *plan, const fl_nodal_grid *grid,
                              double nodes) {
  const double variables = grid->variables, batch = (double)fl_longest_batch(grid, plan->volume_points);
  const double per_table =
      problem->equation.type->is_typed ? fmax(variables + 4, fmin(FL_MAX_FIELDS, nodes)) : variables + 2;
  double vectors = (7 * variables + 4 + 6 * per_table) * batch + 20 * (double)grid->tile_blocks +
                   13 * grid->size + 500 + 40 * nodes;
  if (problem->axes == 2)
    vectors += 2 * (variables + 1) * ((double)grid->layout.runs[0].blocks + 1) * grid->lines;
  return 4e3 + vectors * sizeof(double) * grid->layout.lanes;
}

static double bytes_with_lanes(const fl_problem *problem, const fl_plan *plan, int lanes) {
  fl_nodal_grid grid;
  fl_nodal_grid_shape(&grid, problem, lanes);
  const fl_stabilization *stabilization = &problem->stabilization;
  const double slots = (double)grid.layout.blocks * lanes, variables = grid.variables;
  const double array = variables * (double)grid.stride * lanes;
  double per_element = 2 + problem->time.method.stages * plan->by_stability_polynomial;
  if (!fl_is_nodal(plan))
    return sizeof(double) * ((count_arrays(problem, plan) + 0.12) * array + (per_element - 1) * slots);
  per_element += 1 + 2 * (problem->axes == 1) + count_fields(problem, plan, &grid);
  if (fl_has_source(problem) && stabilization->type != FL_UNSTABILIZED)
    per_element += (1 + 2 * problem->time.method.stages) * variables;
  cost typed = cost_of_equation(problem);
  add_cost(&typed, problem->source, FL_MAX_VARIABLES);
  add_cost(&typed, &problem->limiter.indicator, 1);
  double on_boundaries = 0;
  for (int axis = 0; axis < problem->axes; axis++) {
    const double faces = (double)grid.layout.runs[1 - axis].blocks * grid.lines * lanes;
    for (int side = 0; side < FL_SIDES; side++) {
      on_boundaries += faces * cost_of(problem->axis[axis].boundary[side].value, FL_MAX_VARIABLES).fields;
      add_cost(&typed, problem->axis[axis].boundary[side].value, FL_MAX_VARIABLES);
    }
  }
  return sizeof(double) * (count_arrays(problem, plan) * array + per_element * slots + on_boundaries +
                           (double)fl_seam_vectors(&grid) * lanes) +
         2e3 * typed.nodes +
         useful_threads(problem, plan) * workspace_bytes(problem, plan, &grid, typed.nodes);
}

/* For any instruction set. A test holds it against what solvers allocate. */
double fl_estimate_bytes(const fl_problem *problem, const fl_plan *plan) {
  fl_column columns[FL_MAX_COLUMNS];
  double bytes = 0;
  for (int lanes = 2; lanes <= FL_MAX_LANES; lanes *= 2)
    bytes = fmax(bytes, bytes_with_lanes(problem, plan, lanes));
  bytes += sizeof(fl_solver) + 300e3 +
           sizeof(double) * (FL_ROW_BUFFER + 80.0) * fl_history_columns(problem, columns);
  return bytes + (plan->stepper == FL_IMPLICIT_STEPPER ? fl_newton_matrix_bytes(problem) : 0);
}

/* Per node and stage. */
static double nodal_nanoseconds(const fl_problem *problem, const fl_plan *plan) {
  const double modes = problem->space.degree + 1, variables = fl_problem_variables(problem),
               axes = problem->axes;
  const bool is_system = problem->equation.type->is_system;
  const double typed = 0.04 * cost_of_equation(problem).operations;
  double sum =
      variables * (0.3 + axes * (0.03 * modes + 0.5 / modes)) + (is_system ? 1 : 0) + typed * (1 + 6 / modes);
  if (plan->kernel == FL_FLUX_DIFFERENCING)
    sum += (modes - 1) * (axes * 0.1 * variables + typed * (is_system ? 0.3 : 3));
  if (plan->kernel == FL_OVERINTEGRATED) sum += 0.05 * plan->volume_points + typed;
  sum += 0.04 * cost_of(problem->source, FL_MAX_VARIABLES).operations;
  return sum * (problem->limiter.subcell || problem->limiter.bounds || problem->limiter.positivity ? 1.5 : 1);
}

/* Fitted by eye to one AVX-512 core. Good to a factor of three or so. */
double fl_estimate_seconds(const fl_problem *problem, const fl_plan *plan, double steps) {
  const fl_stabilization *stabilization = &problem->stabilization;
  const double modes = problem->space.degree + 1, stages = problem->time.method.stages,
               variables = fl_problem_variables(problem);
  double per_stage = plan->kernel == FL_ADVECTION_KERNEL ? 0.2 : 0.3 + 0.05 * modes;
  if (fl_is_nodal(plan)) per_stage = nodal_nanoseconds(problem, plan);
  if (plan->stepper == FL_IMPLICIT_STEPPER) {
    const bool is_linear = problem->equation.type == &fl_advection && !(fl_source_uses(problem) & FL_USES_U);
    per_stage = is_linear ? 5 + 40 * stages / modes + 0.3 * stages * modes
                          : (10 + 4 * modes) * per_stage + 150 * stages / modes + stages * modes;
  }
  double per_step = stages * per_stage;
  if (stabilization->type != FL_UNSTABILIZED)
    per_step += variables * problem->axes * (stabilization->strength == FL_EXACT ? 1.5 : 0.3);
  const double nodes = (double)fl_problem_nodes(problem),
               overhead = fl_is_nodal(plan) ? 150 : 15; /* per stage */
  return 1e-9 * (steps * (overhead * stages + per_step * nodes) + 60 * variables * nodes);
}
