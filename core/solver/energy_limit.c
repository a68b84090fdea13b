/* The energy above which a run counts as diverged, unless the problem says otherwise. */
#include "core/expression/enclose.h"
#include "core/problem/data.h"
#include "core/solver/forecast.h"

#include <stdlib.h>

#define OF_INITIAL 1e12
#define OF_BROUGHT 1e6
#define HIGHEST 1e290

static fl_box whole_run(const fl_problem *problem, const fl_interval *state) {
  fl_box box = {.along[FL_TIME_AXIS] = {problem->time.start, problem->time.end}, .state = state};
  for (int axis = 0; axis < problem->axes; axis++)
    box.along[axis] = (fl_interval){problem->axis[axis].left, problem->axis[axis].right};
  return box;
}

/* A bound that is too wide only makes the limit generous. */
static fl_interval bounds_on(const fl_expression *expression, const fl_box *box) {
  fl_interval *work = expression ? calloc((size_t)expression->count, sizeof *work) : NULL, bounds = {0, 0};
  if (work) bounds = fl_enclose(expression, box, work);
  if (work && !isfinite(fl_largest_magnitude(bounds))) {
    double attained = fl_largest_distance(expression, 0, box, work).attained;
    bounds = (fl_interval){-attained, attained};
  }
  free(work);
  return bounds;
}

/* How fast the sources drive states of this size outwards, over that size. */
static double growth_rate(const fl_problem *problem, double size) {
  double rate = 0;
  for (int sign = -1; sign <= 1; sign += 2) {
    fl_interval state[FL_MAX_VARIABLES];
    for (int v = 0; v < FL_MAX_VARIABLES; v++) state[v] = (fl_interval){sign * size, sign * size};
    const fl_box box = whole_run(problem, state);
    for (int v = 0; v < FL_MAX_VARIABLES; v++) {
      fl_interval source = bounds_on(problem->source[v], &box);
      rate = fmax(rate, (sign > 0 ? source.high : -source.low) / size);
    }
  }
  return rate;
}

/* The size that boundaries and sources can give the state. A source that grows faster than the state may blow
 * it up, and gets no allowance for that. */
static double size_brought(const fl_problem *problem, const fl_interval *ranges) {
  const double span = problem->time.end - problem->time.start;
  double size = 0;
  for (int v = 0; v < fl_problem_variables(problem); v++) {
    fl_box box = whole_run(problem, ranges);
    double own =
        fl_largest_magnitude(ranges[v]) + span * fl_largest_magnitude(bounds_on(problem->source[v], &box));
    for (int k = 0; k < problem->axes * FL_SIDES; k++) {
      const fl_axis *along = &problem->axis[k / FL_SIDES];
      const double end = fl_axis_end(along, k % FL_SIDES);
      box = whole_run(problem, ranges);
      box.along[k / FL_SIDES] = (fl_interval){end, end};
      own = fmax(own, fl_largest_magnitude(bounds_on(along->boundary[k % FL_SIDES].value[v], &box)));
    }
    size = fmax(size, own);
  }
  if (!(fl_source_uses(problem) & FL_USES_U) || size == 0) return size;
  const double near = growth_rate(problem, 1e3 * size), far = growth_rate(problem, 1e6 * size);
  return far <= 3 * near ? size * exp(span * fmax(near, far)) : size;
}

double fl_usual_energy_limit(const fl_problem *problem, double energy, const fl_interval *ranges) {
  const double size = fl_is_forced(problem) ? size_brought(problem, ranges) : 0;
  return fmax(OF_INITIAL * fmax(1, fabs(energy)),
              fmin(HIGHEST, OF_BROUGHT * size * size * fl_domain_volume(problem)));
}
