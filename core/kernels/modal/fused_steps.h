/* Many steps in one call (see fl_fused_steps). An equation's file includes this one after the definitions
 * that run_stage.h lists, and gets equation_kernels[], for SELECT. */
#include "core/kernels/modal/run_stage.h"

enum { MOST_TINY_BLOCKS = 2 };

/* What is known of the grid when the kernel is compiled, or 0. With the modes its loop has no calls, and with
 * the blocks too the grid is tiny. */
typedef struct {
  int modes, blocks;
} shape;

INLINE stage_sums run_on_whole_grid(shape fixed, stage_kind kind, const constants *known,
                                    const fl_stage *stage) {
  if (!fixed.modes) return run_stage(kind, known, stage, NULL);
  if (!fixed.blocks)
    return run_in_one_pass(fixed.modes, kind, known, stage, (fl_span){0, known->scheme->grid.runs.blocks},
                           NULL);
  walk at =
      start_walk(fixed.modes, known, const_vectors(stage->input), (fl_span){0, (size_t)fixed.blocks}, NULL);
  surface terms[MOST_TINY_BLOCKS];
  stage_sums sums = {0};
#pragma GCC unroll 2
  for (int block = 0; block < fixed.blocks; block++)
    terms[block] = next_surface(fixed.modes, known, &at, (size_t)block, true);
#pragma GCC unroll 2
  for (int block = 0; block < fixed.blocks; block++)
    update_block(fixed.modes, kind, known, stage, (size_t)block, &terms[block], &sums);
  return sums;
}

INLINE void copy_tiny(shape fixed, const vec *from, vec *to) {
#pragma GCC unroll 32
  for (int i = 0; i < fixed.blocks * fixed.modes; i++) to[i] = from[i];
}

INLINE void add_weighted(stage_sums *total, double weight, stage_sums sums) {
  total->space += weight * sums.space;
  total->damped += weight * sums.damped;
  total->excess += sums.excess;
}

/* Returns whether further steps may follow. */
INLINE bool add_to_totals(const fl_fused_steps *job, double width, stage_sums sums) {
  fl_budget *totals = job->totals;
  fl_sum_add(&totals->space, 2 * width * lane_sum(sums.space));
  fl_sum_add(&totals->time, width * lane_sum(sums.excess));
  return fabs(totals->space.value + totals->stabilization.value + totals->time.value) <= job->most_gain;
}

/* Leaves the result in `result`, and returns the step's sums. */
INLINE stage_sums take_stages(shape fixed, stage_kind kind, const constants *known, const fl_fused_steps *job,
                              double *result) {
  const int count = kind == FORWARD_EULER ? 1 : job->stage_count;
  stage_sums total = {0};
  for (int i = 0; i < count; i++) {
    fl_stage *stage = &job->stages[i];
    stage->dt = job->dt;
    stage->input = i == 0 ? job->u : job->work;
    stage->start = job->u;
    stage->output = i + 1 == count || kind == POLYNOMIAL_STAGE ? result : job->work;
    stage_sums sums = run_on_whole_grid(fixed, kind, known, stage);
    if (kind == FORWARD_EULER) return sums;
    add_weighted(&total, stage->weight, sums);
  }
  return total;
}

INLINE int64_t take_steps(shape fixed, stage_kind kind, const constants *known, fl_fused_steps *restrict job,
                          int64_t steps, fl_step_budget *budget) {
  const fl_grid *grid = &known->scheme->grid;
  for (int64_t step = 1;; step++) {
    double *before = job->u, *result = job->in_place ? job->u : job->work;
    stage_sums sums = take_stages(fixed, kind, known, job, result);
    if (!job->in_place) job->u = result, job->work = before;
    if (job->damp) {
      fl_damping damping = {before, job->stages->excess, result,
                            job->params->options.fixed_strength * job->dt};
      budget->stabilization = budget->sigma = 0;
      job->damp(grid, job->params, &damping, (fl_span){0, grid->runs.blocks}, budget);
      fl_sum_add(&job->totals->stabilization, budget->stabilization);
    } else if (kind == ANY_STAGE && known->scheme->viscosity) {
      fl_sum_add(&job->totals->stabilization, 2 * grid->width * lane_sum(sums.damped));
    }
    if (!add_to_totals(job, grid->width, sums) || step == steps) return step;
  }
}

/* The same for a tiny grid without a stabiliser, which can stay in registers as far as they reach. */
INLINE int64_t take_steps_in_registers(shape fixed, stage_kind kind, const constants *known,
                                       const fl_fused_steps *restrict job, int64_t steps) {
  const double width = known->scheme->grid.width;
  vec u[MOST_TINY_BLOCKS * FL_MAX_MODES], w[MOST_TINY_BLOCKS * FL_MAX_MODES];
  copy_tiny(fixed, const_vectors(job->u), u);
  int64_t step = 0;
  for (bool goes_on = true; goes_on && step < steps; step++) {
    if (kind == POLYNOMIAL_STAGE) copy_tiny(fixed, u, w);
    stage_sums total = {0};
    for (int i = 0; i < (kind == POLYNOMIAL_STAGE ? job->stage_count : 1); i++) {
      fl_stage stage = job->stages[i];
      stage.input = (double *)(kind == POLYNOMIAL_STAGE ? w : u);
      stage.increment = (double *)w;
      stage.output = (double *)u;
      stage.excess = NULL;
      stage_sums sums = run_on_whole_grid(fixed, kind, known, &stage);
      if (kind == POLYNOMIAL_STAGE)
        add_weighted(&total, stage.weight, sums);
      else
        total = sums;
    }
    goes_on = add_to_totals(job, width, total);
  }
  copy_tiny(fixed, u, vectors(job->u));
  return step;
}

INLINE int64_t fuse(shape fixed, const fl_scheme *scheme, fl_fused_steps *job, int64_t steps,
                    fl_step_budget *budget) {
  constants known;
  set_constants(MODES_OR(fixed.modes, scheme->grid.modes), &known, scheme, job->dt / scheme->grid.width);
  stage_kind kind = kind_of(scheme, job->stages, job->stage_count == 1);
  if (LINEAR && kind == POLYNOMIAL_STAGE)
    return fixed.blocks ? take_steps_in_registers(fixed, POLYNOMIAL_STAGE, &known, job, steps)
                        : take_steps(fixed, POLYNOMIAL_STAGE, &known, job, steps, budget);
  if (kind == ANY_STAGE) return take_steps(fixed, ANY_STAGE, &known, job, steps, budget);
  if (fixed.blocks && !job->damp) return take_steps_in_registers(fixed, FORWARD_EULER, &known, job, steps);
  return take_steps(fixed, FORWARD_EULER, &known, job, steps, budget);
}

static __attribute__((noinline)) int64_t fuse_with_calls(const fl_scheme *scheme, fl_fused_steps *job,
                                                         int64_t steps, fl_step_budget *budget) {
  return fuse((shape){0}, scheme, job, steps, budget);
}

/* A call per stage would take about as long as a few light blocks. These conditions are constant expressions,
 * so that the compiler drops a branch before it inlines it. */
#define IS_LIGHT(count, fewest_lanes)                                                                        \
  ((count) > 0 && (count) <= MOST_LIGHT_MODES && FL_LANES >= (fewest_lanes))
#define DEFINE_FUSED_STEPS(count)                                                                            \
  static int64_t fused_steps_##count(const fl_scheme *scheme, fl_fused_steps *job, int64_t steps,            \
                                     fl_step_budget *budget) {                                               \
    if (IS_LIGHT(count, 4) && scheme->grid.runs.blocks == 2)                                                 \
      return fuse((shape){count, 2}, scheme, job, steps, budget);                                            \
    if (IS_LIGHT(count, 8) && scheme->grid.runs.blocks == 1)                                                 \
      return fuse((shape){count, 1}, scheme, job, steps, budget);                                            \
    return IS_LIGHT(count, 8) ? fuse((shape){count, 0}, scheme, job, steps, budget)                          \
                              : fuse_with_calls(scheme, job, steps, budget);                                 \
  }
SPECIALISED(DEFINE_FUSED_STEPS)

#define NAME_KERNELS(count)                                                                                  \
  {TAKES_ONE_PASS(count) ? SIZE_MAX : MOST_SURFACES, run_stage_on_tile, fused_steps_##count},
static const fl_equation_kernels equation_kernels[] = {SPECIALISED(NAME_KERNELS)};
