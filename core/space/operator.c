#include "core/space/operator.h"

#include <math.h>

void fl_damping_eigenvalues(const fl_problem *problem, double *eigenvalues) {
  int degree = problem->space.degree;
  for (int n = 0; n <= degree; n++) eigenvalues[n] = pow(n * (n + 1), problem->stabilization.order);
  /* (1 - x^2) P_p' vanishes at every Lobatto node. */
  if (problem->stabilization.type == FL_VISCOSITY && problem->space.basis == FL_LOBATTO)
    eigenvalues[degree] = 0;
}

/* The nodal bases multiply at their nodes. The Legendre basis multiplies exactly, which takes enough Gauss
 * points for phi_n' f(u), and makes the split form equal the divergence form. */
static void build_volume_terms(fl_operator *op) {
  const fl_problem *problem = op->problem;
  fl_scheme *scheme = &op->scheme;
  int modes = op->element.modes, points = modes;
  bool modal = problem->space.basis == FL_LEGENDRE;
  int exact_points = ((op->equation->flux_degree + 1) * problem->space.degree + 1) / 2;
  if (modal && exact_points > points) points = exact_points;
  scheme->split_weight = problem->space.form == FL_SPLIT && !modal ? op->equation->split_weight : 1;

  fl_rule rule = fl_make_rule(problem->space.basis, points);
  fl_element_tabulate(&op->element, &rule, &scheme->volume);
  for (int q = 0; q < points; q++) {
    for (int n = 0; n < modes; n++) {
      scheme->flux_test[q][n] = scheme->split_weight * rule.weight[q] * scheme->volume.slope[q][n];
      scheme->split_test[q][n] = (scheme->split_weight - 1) * rule.weight[q] * scheme->volume.value[q][n];
    }
  }
}

void fl_operator_init(fl_operator *op, const fl_problem *problem, const fl_solver_options *options,
                      fl_arena *arena) {
  op->problem = problem;
  op->equation = fl_equation_of(problem);
  op->options = *options;
  fl_element_init(&op->element, problem->space.basis, problem->space.degree);
  fl_kernels_init(&op->kernels, options->isa, op->element.modes, options->general_path);
  fl_grid_init(&op->scheme.grid, problem, &op->element, op->kernels.lanes, arena);
  op->scheme.flux = problem->space.flux;
  op->scheme.speed = problem->equation.speed;
  build_volume_terms(op);

  const fl_stabilization *stabilization = &problem->stabilization;
  if (stabilization->type == FL_VISCOSITY && stabilization->strength == FL_FIXED) {
    fl_damping_eigenvalues(problem, op->damping);
    for (int n = 0; n < op->element.modes; n++) op->damping[n] *= stabilization->fixed_strength;
    op->scheme.damping = op->damping;
  }
  op->fast_stage = op->kernels.stage[op->equation->kernel];
  if (!op->fast_stage) fl_general_init(op, arena);
}

double *fl_operator_array(const fl_operator *op, fl_arena *arena) {
  return fl_allocate(arena, op->scheme.grid.length, sizeof(double));
}

void fl_operator_connect(const fl_operator *op, const fl_stage *stage) {
  op->kernels.connect(&op->scheme.grid, stage->input);
}

void fl_operator_stage(const fl_operator *op, const fl_stage *stage, const fl_tile *tile, fl_tally *tally) {
  if (op->fast_stage)
    op->fast_stage(&op->scheme, stage, tile, tally);
  else
    fl_general_stage(op, stage, tile, tally);
}

void fl_operator_sweep(const fl_operator *op, const fl_stage *stage, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  fl_operator_connect(op, stage);
  for (size_t i = 0; i < grid->tile_count; i++) fl_operator_stage(op, stage, &grid->tiles[i], tally);
}

double fl_operator_crossing_rate(const fl_operator *op, const double *u, double t) {
  /* f' is monotone up to a quadratic flux, so it is largest at the smallest or the largest value. */
  fl_measures range = {0};
  if (op->equation->flux_degree > 1) range = op->kernels.measure(&op->scheme.grid, u);
  double speeds[2];
  fl_points extremes = {.count = 2, .u = (const double[]){range.min, range.max}, .t = t};
  op->equation->flux(op->problem, FL_FLUX_SLOPE, &extremes, speeds);
  return fmax(fabs(speeds[0]), fabs(speeds[1])) / op->scheme.grid.width;
}
