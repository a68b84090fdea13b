#include "core/stabilization/stabilizer.h"

#include "core/space/mesh.h"

#include <math.h>

/* Of the energy: the square of a relative change of 1e-12. */
#define NEGLIGIBLE_SHARE 1e-24

void fl_stabilizer_init(fl_stabilizer *stabilizer, const fl_operator *op, fl_arena *arena) {
  const fl_problem *problem = op->problem;
  const fl_stabilization *options = &problem->stabilization;
  const fl_grid *grid = &op->scheme.grid;
  stabilizer->op = op;
  if (options->type == FL_UNSTABILIZED || options->type == FL_RELAXATION || op->scheme.damping) return;

  stabilizer->kernels = &op->kernels.stabilizer[options->type];
  stabilizer->damper.options = *options;
  fl_damping_eigenvalues(problem, stabilizer->damper.eigenvalue);
  stabilizer->reads_before = options->type == FL_VISCOSITY;
  if (options->strength != FL_FIXED)
    stabilizer->excess = fl_allocate(arena, fl_grid_slots(grid), sizeof(double));
}

void fl_stabilizer_set_energy(fl_stabilizer *stabilizer, double energy) {
  const fl_problem *problem = stabilizer->op->problem;
  stabilizer->energy = energy;
  stabilizer->damper.negligible = NEGLIGIBLE_SHARE * energy / (problem->right - problem->left);
}

fl_cleanup fl_cleanup_of(const fl_stabilizer *stabilizer, const double *before, double *after, double dt) {
  fl_removal removal = {before, stabilizer->excess, after, stabilizer->damper.options.fixed_strength * dt};
  return (fl_cleanup){stabilizer->kernels ? stabilizer->kernels->remove : NULL, &stabilizer->damper, removal};
}

void fl_stabilize(const fl_stabilizer *stabilizer, const double *before, double *after, double dt,
                  fl_tally *tally) {
  if (!stabilizer->kernels) return;
  fl_cleanup cleanup = fl_cleanup_of(stabilizer, before, after, dt);
  fl_removal *removal = &cleanup.removal;
  if (removal->excess && !fl_acts_locally(stabilizer)) {
    removal->sigma =
        stabilizer->kernels->global_strength(&stabilizer->op->scheme.grid, cleanup.damper, removal, tally);
    removal->excess = NULL;
  }
  fl_clean_up(stabilizer->op, &cleanup, tally);
}

static void sweep_and_remove(const fl_stabilizer *stabilizer, const fl_stage *stage, const double *before,
                             double *after, fl_tally *tally) {
  if (stabilizer->kernels && fl_acts_locally(stabilizer)) {
    fl_cleanup cleanup = fl_cleanup_of(stabilizer, before, after, stage->dt);
    fl_sweep(stabilizer->op, stage, &cleanup, tally);
  } else {
    fl_sweep(stabilizer->op, stage, NULL, tally);
    fl_stabilize(stabilizer, before, after, stage->dt, tally);
  }
}

void fl_stabilized_sweep(const fl_stabilizer *stabilizer, const fl_stage *stage, fl_tally *tally) {
  sweep_and_remove(stabilizer, stage, stage->start, stage->output, tally);
}

void fl_mimic_implicit_euler(const fl_stabilizer *stabilizer, double *u, double t, double dt,
                             fl_tally *tally) {
  fl_stage slope_only = {.input = u, .excess = stabilizer->excess, .t = t, .dt = dt, .cross = 1};
  fl_tally second = {.shortfall = tally->shortfall};
  sweep_and_remove(stabilizer, &slope_only, u, u, &second);
  tally->stabilization += second.stabilization;
  tally->sigma += second.sigma;
  tally->shortfall = second.shortfall;
}

void fl_limit(const fl_stabilizer *stabilizer, double *u, double *cut, fl_tally *tally) {
  const fl_operator *op = stabilizer->op;
  const fl_problem *problem = op->problem;
  if (problem->limiter.type != FL_BOUNDS) return;
  double size = sqrt(stabilizer->energy / (problem->right - problem->left));
  fl_keep_within(op, (fl_bounds){problem->limiter.min, problem->limiter.max, size}, u, cut, tally);
}

double fl_relax(const fl_stabilizer *stabilizer, double *u, const double *update, fl_tally *tally) {
  const fl_operator *op = stabilizer->op;
  double norm = fl_inner_product(op, update, update);
  double gamma = norm > NEGLIGIBLE_SHARE * stabilizer->energy ? 1 - tally->time / norm : 1;
  /* Forcing that starts from rest can give gamma = 0 at any step size, and is no instability. */
  if (gamma < FL_SMALLEST_GAMMA && fl_is_forced(op->problem)) gamma = 1;
  fl_add(op, u, gamma, update);
  /* |u + gamma d|^2 - |u|^2 = gamma (space + excess) + gamma (gamma - 1) |d|^2 */
  tally->space *= gamma;
  tally->time *= gamma;
  tally->source *= gamma;
  tally->limiter *= gamma;
  tally->stabilization = gamma * (gamma - 1) * norm;
  return gamma;
}
