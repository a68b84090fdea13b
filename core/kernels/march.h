/* Many steps in one call (see fl_march). An equation's file includes this one after the definitions that
 * sweep.h lists, and gets equation_kernels[], for SELECT. It also defines MOST_INLINED_MODES: up to there, a
 * block is so little work that a grid of one block gets a loop without calls. */
#include "core/kernels/sweep.h"

INLINE stage_sums sweep_ring(bool euler, const constants *known, const fl_stage *stage) {
  const fl_grid *grid = &known->scheme->grid;
  const passes *own = &SELECT(passes_by_modes, grid->modes);
  ends run = own->traces(known, stage->input, 0);
  vec before_last = run.right;
  if (grid->blocks > 1) run.right = own->traces(known, stage->input, grid->blocks - 1).right;
  if (fl_has_short_runs(grid) && grid->blocks > 2)
    before_last = own->traces(known, stage->input, grid->blocks - 2).right;
  row line = {{0, grid->blocks},
              beyond_runs(grid, run, before_last),
              fl_has_short_runs(grid) ? (const mask *)grid->in_last_block.lane : NULL};
  return sweep(own, euler, known, stage, &line);
}

INLINE stage_sums sweep_one_block(int modes, bool euler, const constants *known, const fl_stage *stage) {
  const fl_grid *grid = &known->scheme->grid;
  ends trace = traces(modes, known->scale, const_vectors(stage->input));
  ends flux = {interface_flux(known, permute(trace.right, load_mask(&grid->lane_before)), trace.left),
               interface_flux(known, trace.right, permute(trace.left, load_mask(&grid->lane_after)))};
  stage_sums sums = {0};
  surface terms = surface_terms(known, trace, flux, &sums.space);
  update_blocks(modes, euler, known, stage, (fl_span){0, 1}, &terms, &sums);
  return sums;
}

/* Leaves the result in `result`, and returns the step's weighted sums. `modes` is 0 unless there is one
 * block. */
INLINE stage_sums take_stages(int modes, bool euler, const constants *known, const fl_march *plan,
                              double *result) {
  const int count = euler ? 1 : plan->stage_count;
  stage_sums total = {0};
  for (int i = 0; i < count; i++) {
    fl_stage *stage = &plan->stages[i];
    stage->dt = plan->dt;
    stage->input = i == 0 ? plan->u : plan->work;
    stage->start = plan->u;
    stage->output = i + 1 == count ? result : plan->work;
    stage_sums sums = modes ? sweep_one_block(modes, euler, known, stage) : sweep_ring(euler, known, stage);
    if (euler) return sums;
    total.space += stage->weight * sums.space;
    total.damped += stage->weight * sums.damped;
    total.excess += sums.excess;
  }
  return total;
}

INLINE int64_t take_steps(int modes, bool euler, const fl_scheme *scheme, fl_march *restrict plan,
                          int64_t steps, fl_tally *tally) {
  const fl_grid *grid = &scheme->grid;
  const double width = grid->width;
  fl_budget *budget = plan->budget;
  constants known;
  set_constants(&known, scheme, plan->dt / width);
  for (int64_t step = 1;; step++) {
    double *before = plan->u, *result = plan->in_place ? plan->u : plan->work;
    stage_sums sums = take_stages(modes, euler, &known, plan, result);
    if (!plan->in_place) plan->u = result, plan->work = before;
    fl_sum_add(&budget->space, 2 * width * lane_sum(sums.space));
    fl_sum_add(&budget->time, width * lane_sum(sums.excess));
    if (plan->remove) {
      fl_removal removal = {before, plan->stages->excess, result,
                            plan->damper->options.fixed_strength * plan->dt};
      tally->stabilization = tally->sigma = 0;
      plan->remove(grid, plan->damper, &removal, (fl_span){0, grid->blocks}, tally);
      fl_sum_add(&budget->stabilization, tally->stabilization);
    } else if (!euler && scheme->damping) {
      fl_sum_add(&budget->stabilization, 2 * width * lane_sum(sums.damped));
    }
    double gain = budget->space.value + budget->time.value + budget->stabilization.value;
    if (step == steps || !(fabs(gain) <= plan->most_gain)) return step;
  }
}

INLINE int64_t march(int modes, const fl_scheme *scheme, fl_march *plan, int64_t steps, fl_tally *tally) {
  return plan->stage_count == 1 && is_euler_step(scheme, plan->stages)
             ? take_steps(modes, true, scheme, plan, steps, tally)
             : take_steps(modes, false, scheme, plan, steps, tally);
}

static __attribute__((noinline)) int64_t march_ring(const fl_scheme *scheme, fl_march *plan, int64_t steps,
                                                    fl_tally *tally) {
  return march(0, scheme, plan, steps, tally);
}

#define DEFINE_MARCH(count)                                                                                  \
  static int64_t march_##count(const fl_scheme *scheme, fl_march *plan, int64_t steps, fl_tally *tally) {    \
    bool inlined = (count) > 0 && (count) <= MOST_INLINED_MODES && scheme->grid.blocks == 1;                 \
    return inlined ? march(count, scheme, plan, steps, tally) : march_ring(scheme, plan, steps, tally);      \
  }
SPECIALISED(DEFINE_MARCH)

#define NAME_KERNELS(count) {sweep_tile, march_##count},
static const fl_equation_kernels equation_kernels[] = {SPECIALISED(NAME_KERNELS)};
