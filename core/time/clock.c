#include "core/time/clock.h"

#include <math.h>

fl_clock fl_clock_start(const fl_problem *problem) {
  const double start = problem->time.start, span = problem->time.end - start;
  const double latest = fmax(fabs(start), fabs(problem->time.end));
  fl_clock clock = {.start = start,
                    .end = problem->time.end,
                    .t = {start, 0},
                    .next_sample = start,
                    .slack = 100 * (nextafter(latest, INFINITY) - latest),
                    .dt = problem->time.dt,
                    .samples = (double)problem->output.samples};
  if (problem->time.steps > 0) {
    clock.planned = problem->time.steps;
    clock.dt = clock.last_dt = span / (double)clock.planned;
  } else if (clock.dt > 0) {
    double steps = fmin(fmax(1, ceil((span - clock.slack) / clock.dt)), 0x1p62);
    double rest = span - (steps - 1) * clock.dt;
    clock.planned = (int64_t)steps;
    clock.last_dt = fabs(rest - clock.dt) <= clock.slack ? clock.dt : rest;
  }
  if (clock.planned) clock.steps_per_time = 1 / clock.dt;
  if (problem->stabilization.type == FL_RELAXATION) clock.planned = 0; /* it stretches the steps */
  return clock;
}

int64_t fl_clock_quiet_steps(const fl_clock *clock, double barrier) {
  if (!clock->planned) return 1;
  double horizon = barrier - 2 * (clock->dt + clock->slack);
  if (horizon > clock->next_sample) horizon = clock->next_sample;
  if (horizon > clock->end) horizon = clock->end;
  if (horizon <= clock->t.value) return 1;
  horizon -= clock->start;
  int64_t until = (int64_t)((horizon - clock->slack) * clock->steps_per_time) + 1;
  if (until >= clock->planned) until = clock->planned - 1;
  while (until > clock->steps && (double)(until - 1) * clock->dt + clock->slack >= horizon) until--;
  return until > clock->steps ? until - clock->steps : 1;
}

void fl_clock_sampled(fl_clock *clock) {
  if (clock->samples == 0) return;
  const double span = clock->end - clock->start;
  int64_t passed = (int64_t)((clock->t.value - clock->start + 2 * clock->slack) / span * clock->samples);
  clock->next_sample = clock->start + (double)(passed + 1) / clock->samples * span;
}
