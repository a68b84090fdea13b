/* Step control: how long the next step is, and which steps the history samples. */
#ifndef FL_CLOCK_H
#define FL_CLOCK_H

#include "core/base/sum.h"
#include "core/fluxlab.h"

typedef struct {
  double start, end;
  double slack; /* times within this are the same */
  double dt;    /* 0 with cfl or a tolerance */
  double last_dt, steps_per_time;
  int64_t planned; /* the number of steps, where it is known at the start; else 0 */
  double samples;  /* 0: every step */

  int64_t steps;
  fl_sum t;
  double next_sample; /* as a time */
} fl_clock;

fl_clock fl_clock_start(const fl_problem *problem);

/* Cuts `dt` if it makes the last step, and tells whether it does. */
static inline bool fl_clock_plan(const fl_clock *clock, double *dt) {
  bool last =
      clock->planned ? clock->steps + 1 == clock->planned : clock->t.value + *dt + clock->slack >= clock->end;
  if (last) *dt = clock->planned ? clock->last_dt : clock->end - clock->t.value;
  return last;
}

/* How many steps, at least 1, can follow each other with no sample due between them, none of them the last,
 * and all of them well before the time `barrier`. */
int64_t fl_clock_quiet_steps(const fl_clock *clock, double barrier);

/* Counts steps that covered `elapsed`. */
static inline void fl_clock_tick(fl_clock *clock, int64_t steps, double elapsed, bool last) {
  clock->steps += steps;
  if (clock->planned)
    clock->t.value = clock->start + (double)clock->steps * clock->dt;
  else
    fl_sum_add(&clock->t, elapsed);
  if (last || (!clock->planned && clock->t.value + clock->slack >= clock->end)) clock->t.value = clock->end;
}

static inline bool fl_clock_sample_due(const fl_clock *clock) {
  return clock->t.value + clock->slack >= clock->next_sample;
}

void fl_clock_sampled(fl_clock *clock);

#endif
