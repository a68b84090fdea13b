#include "core/stabilize/stabilizer.h"

#include "core/equations/variables.h"
#include "core/mesh/mesh.h"
#include "core/operator/modal.h"
#include "core/operator/nodal/engine.h"
#include "core/problem/data.h"

#define USUAL_FLOOR 1e-6 /* of a variable's least initial value */

static const fl_stabilizer_kernels *modal_kernels(const fl_operator *op, const fl_post_step *post) {
  return &op->modal->kernels.stabilizer[post->params->options.type];
}

static void damp_modal_blocks(const fl_operator *op, const fl_post_step *post, fl_span blocks,
                              void *workspace, fl_step_budget *budget) {
  (void)workspace;
  modal_kernels(op, post)->damp(&op->modal->scheme.grid, post->params, &post->damping, blocks, budget);
}

static double modal_global_strength(fl_operator *op, const fl_post_step *post, fl_step_budget *budget) {
  return modal_kernels(op, post)->global_strength(&op->modal->scheme.grid, post->params, &post->damping,
                                                  budget);
}

static void choose_limiter(fl_stabilizer *stabilizer, const fl_measures *initial) {
  static fl_limiter *const bounds[] = {FL_EACH_ISA(fl_keep_within_bounds)}, *const positivity[] = {
                                                                                FL_EACH_ISA(
                                                                                    fl_keep_positive)};
  const fl_operator *op = stabilizer->op;
  const fl_limiters *limiter = &op->problem->limiter;
  if (limiter->bounds) stabilizer->limiter = bounds[op->plan.isa];
  if (limiter->positivity) stabilizer->limiter = positivity[op->plan.isa];
  for (int k = 0; k < fl_positive_variables(op->problem); k++)
    stabilizer->floor[k] = limiter->floor > 0 ? limiter->floor : USUAL_FLOOR * initial->range[k].low;
}

static void list_eigenvalues(const fl_nodal_grid *grid, fl_stabilizer_params *params, fl_arena *arena) {
  double *list = fl_allocate(arena, (size_t)grid->size, sizeof *list);
  double *weights = fl_allocate(arena, (size_t)grid->size, sizeof *weights);
  for (int i = 1; !arena->exhausted && i < grid->size; i++) {
    list[i] = params->options.type == FL_PROJECTION
                  ? 1
                  : params->eigenvalue[i / grid->nodes] + params->eigenvalue[i % grid->nodes];
    weights[i] = list[i] * grid->squared_norm[i];
  }
  params->of_each_mode = list;
  params->fall_weight = weights;
}

void fl_stabilizer_init(fl_stabilizer *stabilizer, fl_operator *op, const fl_measures *initial,
                        fl_arena *arena) {
  static const fl_damping_method modal = {damp_modal_blocks, modal_global_strength};
  static const fl_damping_method *const nodal[] = {FL_EACH_ISA(&fl_nodal_damping)};
  const fl_problem *problem = op->problem;
  const fl_stabilization *options = &problem->stabilization;
  const bool damps = options->type != FL_UNSTABILIZED && options->type != FL_RELAXATION && !op->has_viscosity;
  const bool adapts = damps && options->strength != FL_FIXED;
  stabilizer->op = op;
  fl_stabilizer_set_energy(stabilizer, initial->energy);
  choose_limiter(stabilizer, initial);
  if (adapts || op->model.equation->is_system) stabilizer->excess = fl_per_element_array(op, 1, arena);
  if (adapts && fl_has_source(problem))
    stabilizer->means = fl_per_element_array(
        op, (size_t)(1 + 2 * problem->time.method.stages) * (size_t)op->model.variables, arena);
  if (!damps) return;
  stabilizer->method = op->nodal ? nodal[op->plan.isa] : &modal;
  stabilizer->params.options = *options;
  fl_damping_eigenvalues(problem, stabilizer->params.eigenvalue);
  if (op->nodal) list_eigenvalues(&op->nodal->grid, &stabilizer->params, arena);
  stabilizer->reads_before = options->type == FL_VISCOSITY;
}

void fl_stabilizer_set_energy(fl_stabilizer *stabilizer, double energy) {
  stabilizer->energy = energy;
  stabilizer->params.negligible = FL_NEGLIGIBLE_SHARE * energy / fl_domain_volume(stabilizer->op->problem);
}

fl_post_step fl_post_step_of(const fl_stabilizer *stabilizer, const double *before, double *after,
                             double dt) {
  const fl_stabilization *options = &stabilizer->params.options;
  fl_damping damping = {before, options->strength == FL_FIXED ? NULL : stabilizer->excess, after,
                        options->fixed_strength * dt};
  return (fl_post_step){stabilizer->method ? stabilizer->method->apply : NULL, &stabilizer->params, damping};
}

void fl_stabilize(const fl_stabilizer *stabilizer, const double *before, double *after, double dt,
                  fl_step_budget *budget) {
  if (!stabilizer->method || fl_operator_halted(stabilizer->op)) return;
  fl_post_step post = fl_post_step_of(stabilizer, before, after, dt);
  if (post.damping.excess && !fl_acts_locally(stabilizer)) {
    post.damping.sigma = stabilizer->method->global_strength(stabilizer->op, &post, budget);
    post.damping.excess = NULL;
  }
  stabilizer->op->engine->apply(stabilizer->op, &post, budget);
}

static void run_and_damp(const fl_stabilizer *stabilizer, const fl_stage *stage, const double *before,
                         double *after, fl_step_budget *budget) {
  if (stabilizer->method && fl_acts_locally(stabilizer)) {
    fl_post_step post = fl_post_step_of(stabilizer, before, after, stage->dt);
    fl_run_stage(stabilizer->op, stage, &post, budget);
  } else {
    fl_run_stage(stabilizer->op, stage, NULL, budget);
    fl_stabilize(stabilizer, before, after, stage->dt, budget);
  }
}

void fl_run_stabilized_stage(const fl_stabilizer *stabilizer, const fl_stage *stage, const double *before,
                             fl_step_budget *budget) {
  run_and_damp(stabilizer, stage, before, stage->output, budget);
}

const fl_tableau *fl_euler_tableau(void) {
  static const fl_tableau euler = {.stages = 1, .b = {1}};
  return &euler;
}

/* What implicit Euler removes is the excess of an explicit Euler step backwards from its result. For a scalar
 * that is dt^2 |k(u)|^2. */
void fl_mimic_implicit_euler(const fl_stabilizer *stabilizer, double *u, double *spare, double t, double dt,
                             fl_step_budget *budget) {
  fl_source_lift lift = {fl_euler_tableau(), -dt, stabilizer->means};
  fl_stage backwards = {
      .input = u, .excess = stabilizer->excess, .t = t, .dt = -dt, .weight = 1, .factor = 1, .cross = 1};
  fl_step_budget second = {.shortfall = budget->shortfall}, unused = {0};
  if (stabilizer->op->nodal) {
    backwards.start = u;
    backwards.output = spare;
    backwards.ends_step = backwards.result_may_be_undefined = true;
    backwards.lift = lift.means ? &lift : NULL;
    fl_run_stage(stabilizer->op, &backwards, NULL, &unused);
    fl_stabilize(stabilizer, u, u, dt, &second);
  } else {
    run_and_damp(stabilizer, &backwards, u, u, &second);
  }
  budget->stabilization += second.stabilization;
  budget->sigma += second.sigma;
  budget->shortfall = second.shortfall;
}

void fl_limit(const fl_stabilizer *stabilizer, double *u, double *cut, fl_step_budget *budget) {
  if (!stabilizer->limiter || fl_operator_halted(stabilizer->op)) return;
  double size = sqrt(fabs(stabilizer->energy) / fl_domain_volume(stabilizer->op->problem));
  stabilizer->limiter(stabilizer->op,
                      &(fl_limiting){u, cut, size, {stabilizer->floor[0], stabilizer->floor[1]}}, budget);
}
