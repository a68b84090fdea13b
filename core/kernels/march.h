/* Many steps in one call (see fl_march). An equation's file includes this one after the definitions that
 * sweep.h lists, and gets equation_kernels[], for SELECT. With light blocks, the tiniest grids get a loop
 * without calls. */
#include "core/kernels/sweep.h"

enum { TINY_BLOCKS = 8 / FL_LANES }; /* eight elements */

INLINE stage_sums sweep_tiny(int modes, stage_kind kind, const constants *known, const fl_stage *stage) {
  return sweep_in_one_pass(modes, kind, known, stage, (fl_span){0, TINY_BLOCKS}, NULL);
}

INLINE void copy_tiny(int modes, const vec *from, vec *to) {
#pragma GCC unroll 32
  for (int i = 0; i < TINY_BLOCKS * modes; i++) to[i] = from[i];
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

/* Leaves the result in `result`, and returns the step's sums. `modes` is 0 unless the grid is tiny. */
INLINE stage_sums take_stages(int modes, stage_kind kind, const constants *known, const fl_march *plan,
                              double *result) {
  const int count = kind == EULER_STEP ? 1 : plan->stage_count;
  stage_sums total = {0};
  for (int i = 0; i < count; i++) {
    fl_stage *stage = &plan->stages[i];
    stage->dt = plan->dt;
    stage->input = i == 0 ? plan->u : plan->work;
    stage->start = plan->u;
    stage->output = i + 1 == count || kind == POWER ? result : plan->work;
    stage_sums sums = modes ? sweep_tiny(modes, kind, known, stage) : sweep(kind, known, stage, NULL);
    if (kind == EULER_STEP) return sums;
    add_weighted(&total, stage->weight, sums);
  }
  return total;
}

INLINE int64_t take_steps(int modes, stage_kind kind, const constants *known, fl_march *restrict plan,
                          int64_t steps, fl_tally *tally) {
  const fl_grid *grid = &known->scheme->grid;
  for (int64_t step = 1;; step++) {
    double *before = plan->u, *result = plan->in_place ? plan->u : plan->work;
    stage_sums sums = take_stages(modes, kind, known, plan, result);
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
INLINE int64_t take_steps_in_registers(int modes, stage_kind kind, const constants *known,
                                       const fl_march *restrict plan, int64_t steps) {
  const double width = known->scheme->grid.width;
  vec u[TINY_BLOCKS * FL_MAX_MODES], w[TINY_BLOCKS * FL_MAX_MODES];
  copy_tiny(modes, const_vectors(plan->u), u);
  int64_t step = 0;
  for (bool goes_on = true; goes_on && step < steps; step++) {
    if (kind == POWER) copy_tiny(modes, u, w);
    stage_sums total = {0};
    for (int i = 0; i < (kind == POWER ? plan->stage_count : 1); i++) {
      fl_stage stage = plan->stages[i];
      stage.input = (double *)(kind == POWER ? w : u);
      stage.increment = (double *)w;
      stage.output = (double *)u;
      stage.excess = NULL;
      stage_sums sums = sweep_tiny(modes, kind, known, &stage);
      if (kind == POWER)
        add_weighted(&total, stage.weight, sums);
      else
        total = sums;
    }
    goes_on = book(plan, width, total);
  }
  copy_tiny(modes, u, vectors(plan->u));
  return step;
}

INLINE int64_t march(int modes, const fl_scheme *scheme, fl_march *plan, int64_t steps, fl_tally *tally) {
  constants known;
  set_constants(MODES_OR(modes, scheme->grid.modes), &known, scheme, plan->dt / scheme->grid.width);
  stage_kind kind = kind_of(scheme, plan->stages, plan->stage_count == 1);
  if (LINEAR && kind == POWER)
    return modes ? take_steps_in_registers(modes, POWER, &known, plan, steps)
                 : take_steps(0, POWER, &known, plan, steps, tally);
  if (kind == ANY_STAGE) return take_steps(modes, ANY_STAGE, &known, plan, steps, tally);
  if (modes && !plan->remove) return take_steps_in_registers(modes, EULER_STEP, &known, plan, steps);
  return take_steps(modes, EULER_STEP, &known, plan, steps, tally);
}

static __attribute__((noinline)) int64_t march_by_calls(const fl_scheme *scheme, fl_march *plan,
                                                        int64_t steps, fl_tally *tally) {
  return march(0, scheme, plan, steps, tally);
}

#define DEFINE_MARCH(count)                                                                                  \
  static int64_t march_##count(const fl_scheme *scheme, fl_march *plan, int64_t steps, fl_tally *tally) {    \
    bool inlined =                                                                                           \
        (count) > 0 && (count) <= MOST_LIGHT_MODES && FL_LANES > 2 && scheme->grid.blocks == TINY_BLOCKS;    \
    return inlined ? march(count, scheme, plan, steps, tally) : march_by_calls(scheme, plan, steps, tally);  \
  }
SPECIALISED(DEFINE_MARCH)

#define NAME_KERNELS(count) {LINEAR, sweep_tile, march_##count},
static const fl_equation_kernels equation_kernels[] = {SPECIALISED(NAME_KERNELS)};
