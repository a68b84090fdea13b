/* Many steps in one call (see fl_march). An equation's file includes this one after the definitions that
 * sweep.h lists, and gets equation_kernels[], for SELECT. */
#include "core/kernels/sweep.h"

enum { MOST_TINY_BLOCKS = 2 };

/* What is known of the grid when a march is compiled, or 0. With the modes its loop has no calls, and with
 * the blocks too the grid is tiny. */
typedef struct {
  int modes, blocks;
} shape;

INLINE stage_sums sweep_all(shape fixed, stage_kind kind, const constants *known, const fl_stage *stage) {
  if (!fixed.modes) return sweep(kind, known, stage, NULL);
  if (!fixed.blocks)
    return sweep_in_one_pass(fixed.modes, kind, known, stage, (fl_span){0, known->scheme->grid.blocks}, NULL);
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

/* Returns whether the march may go on. */
INLINE bool book(const fl_march *plan, double width, stage_sums sums) {
  fl_budget *budget = plan->budget;
  fl_sum_add(&budget->space, 2 * width * lane_sum(sums.space));
  fl_sum_add(&budget->time, width * lane_sum(sums.excess));
  return fabs(budget->space.value + budget->stabilization.value + budget->time.value) <= plan->most_gain;
}

/* Leaves the result in `result`, and returns the step's sums. */
INLINE stage_sums take_stages(shape fixed, stage_kind kind, const constants *known, const fl_march *plan,
                              double *result) {
  const int count = kind == EULER_STEP ? 1 : plan->stage_count;
  stage_sums total = {0};
  for (int i = 0; i < count; i++) {
    fl_stage *stage = &plan->stages[i];
    stage->dt = plan->dt;
    stage->input = i == 0 ? plan->u : plan->work;
    stage->start = plan->u;
    stage->output = i + 1 == count || kind == POWER ? result : plan->work;
    stage_sums sums = sweep_all(fixed, kind, known, stage);
    if (kind == EULER_STEP) return sums;
    add_weighted(&total, stage->weight, sums);
  }
  return total;
}

INLINE int64_t take_steps(shape fixed, stage_kind kind, const constants *known, fl_march *restrict plan,
                          int64_t steps, fl_tally *tally) {
  const fl_grid *grid = &known->scheme->grid;
  for (int64_t step = 1;; step++) {
    double *before = plan->u, *result = plan->in_place ? plan->u : plan->work;
    stage_sums sums = take_stages(fixed, kind, known, plan, result);
    if (!plan->in_place) plan->u = result, plan->work = before;
    if (plan->remove) {
      fl_removal removal = {before, plan->stages->excess, result,
                            plan->damper->options.fixed_strength * plan->dt};
      tally->stabilization = tally->sigma = 0;
      plan->remove(grid, plan->damper, &removal, (fl_span){0, grid->blocks}, tally);
      fl_sum_add(&plan->budget->stabilization, tally->stabilization);
    } else if (kind == ANY_STAGE && known->scheme->damping) {
      fl_sum_add(&plan->budget->stabilization, 2 * grid->width * lane_sum(sums.damped));
    }
    if (!book(plan, grid->width, sums) || step == steps) return step;
  }
}

/* The same for a tiny grid without a stabiliser, which can stay in registers as far as they reach. */
INLINE int64_t take_steps_in_registers(shape fixed, stage_kind kind, const constants *known,
                                       const fl_march *restrict plan, int64_t steps) {
  const double width = known->scheme->grid.width;
  vec u[MOST_TINY_BLOCKS * FL_MAX_MODES], w[MOST_TINY_BLOCKS * FL_MAX_MODES];
  copy_tiny(fixed, const_vectors(plan->u), u);
  int64_t step = 0;
  for (bool goes_on = true; goes_on && step < steps; step++) {
    if (kind == POWER) copy_tiny(fixed, u, w);
    stage_sums total = {0};
    for (int i = 0; i < (kind == POWER ? plan->stage_count : 1); i++) {
      fl_stage stage = plan->stages[i];
      stage.input = (double *)(kind == POWER ? w : u);
      stage.increment = (double *)w;
      stage.output = (double *)u;
      stage.excess = NULL;
      stage_sums sums = sweep_all(fixed, kind, known, &stage);
      if (kind == POWER)
        add_weighted(&total, stage.weight, sums);
      else
        total = sums;
    }
    goes_on = book(plan, width, total);
  }
  copy_tiny(fixed, u, vectors(plan->u));
  return step;
}

INLINE int64_t march(shape fixed, const fl_scheme *scheme, fl_march *plan, int64_t steps, fl_tally *tally) {
  constants known;
  set_constants(MODES_OR(fixed.modes, scheme->grid.modes), &known, scheme, plan->dt / scheme->grid.width);
  stage_kind kind = kind_of(scheme, plan->stages, plan->stage_count == 1);
  if (LINEAR && kind == POWER)
    return fixed.blocks ? take_steps_in_registers(fixed, POWER, &known, plan, steps)
                        : take_steps(fixed, POWER, &known, plan, steps, tally);
  if (kind == ANY_STAGE) return take_steps(fixed, ANY_STAGE, &known, plan, steps, tally);
  if (fixed.blocks && !plan->remove) return take_steps_in_registers(fixed, EULER_STEP, &known, plan, steps);
  return take_steps(fixed, EULER_STEP, &known, plan, steps, tally);
}

static __attribute__((noinline)) int64_t march_by_calls(const fl_scheme *scheme, fl_march *plan,
                                                        int64_t steps, fl_tally *tally) {
  return march((shape){0}, scheme, plan, steps, tally);
}

/* A call per stage would take about as long as a few light blocks. These conditions are constant expressions,
 * so that the compiler drops a branch before it inlines it. */
#define IS_LIGHT(count, fewest_lanes)                                                                        \
  ((count) > 0 && (count) <= MOST_LIGHT_MODES && FL_LANES >= (fewest_lanes))
#define DEFINE_MARCH(count)                                                                                  \
  static int64_t march_##count(const fl_scheme *scheme, fl_march *plan, int64_t steps, fl_tally *tally) {    \
    if (IS_LIGHT(count, 4) && scheme->grid.blocks == 2)                                                      \
      return march((shape){count, 2}, scheme, plan, steps, tally);                                           \
    if (IS_LIGHT(count, 8) && scheme->grid.blocks == 1)                                                      \
      return march((shape){count, 1}, scheme, plan, steps, tally);                                           \
    return IS_LIGHT(count, 8) ? march((shape){count, 0}, scheme, plan, steps, tally)                         \
                              : march_by_calls(scheme, plan, steps, tally);                                  \
  }
SPECIALISED(DEFINE_MARCH)

#define NAME_KERNELS(count)                                                                                  \
  {LINEAR, TAKES_ONE_PASS(count) ? SIZE_MAX : MOST_SURFACES, sweep_tile, march_##count},
static const fl_equation_kernels equation_kernels[] = {SPECIALISED(NAME_KERNELS)};
