#include "core/time/clock.h"

#include <math.h>

fl_clock fl_clock_start(const fl_problem *problem) {
  double end = problem->time.end;
  fl_clock clock = {.end = end,
                    .slack = 100 * (nextafter(end, INFINITY) - end),
                    .dt = problem->time.dt,
                    .samples = (double)problem->output.samples};
  if (problem->time.steps > 0) {
    clock.planned = problem->time.steps;
    clock.dt = clock.last_dt = end / (double)clock.planned;
  } else if (clock.dt > 0) {
    double steps = fmin(fmax(1, ceil((end - clock.slack) / clock.dt)), 0x1p62);
    double rest = end - (steps - 1) * clock.dt;
    clock.planned = (int64_t)steps;
    clock.last_dt = fabs(rest - clock.dt) <= clock.slack ? clock.dt : rest;
  }
  if (problem->stabilization.type == FL_RELAXATION) clock.planned = 0; /* it stretches the steps */
  return clock;
}

void fl_clock_sampled(fl_clock *clock) {
  if (clock->samples == 0) return;
  double passed = floor((clock->t.value + 2 * clock->slack) / clock->end * clock->samples);
  clock->next_sample = (passed + 1) / clock->samples * clock->end;
}
