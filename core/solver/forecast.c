/* Checks the initial data and estimates a run's step, time and memory. */
#include "core/base/team.h"
#include "core/solver/solver.h"
#include "core/space/general.h"
#include "core/space/mesh.h"
#include "core/space/waves.h"
#include "core/time/newton_matrix.h"

#include <math.h>

/* At the points of whole elements from `first` on. Adds their energy. */
static bool sample_variable(const fl_problem *problem, const fl_data *data, const fl_rule *rule, size_t first,
                            const fl_points *points, double *u, double *energy, fl_error *error) {
  fl_initial_values(data, points->count, points->x, u);
  for (size_t e = first, i = 0; i < points->count; e++) {
    double width = fl_mesh_width(problem, e);
    for (int q = 0; q < rule->count; q++, i++) {
      if (!isfinite(u[i]))
        return fl_fail(error, "is %s at x = %.15g; it must be finite at every node",
                       isnan(u[i]) ? "not a number" : "infinite",
                       fabs(points->x[i]) < 1e-300 ? 0 : points->x[i]);
      *energy += width / 2 * rule->weight[q] * u[i] * u[i];
    }
  }
  return true;
}

static bool survey_initial_data(const fl_physics *physics, double *energy, fl_waves *waves, fl_error *error) {
  const fl_problem *problem = physics->problem;
  fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  *energy = 0;
  for (size_t first = 0; first < problem->space.elements; first += FL_RUN) {
    double x[FL_RUN * FL_MAX_MODES], u[FL_RUN * FL_MAX_COEFFICIENTS], speed[FL_RUN * FL_MAX_MODES];
    size_t count = fl_run_length(problem, first);
    fl_points points = {.count = count * (size_t)rule.count, .u = u, .x = x};
    fl_mesh_inner_points(problem, &rule, first, count, x);
    for (size_t variable = 0; variable < (size_t)fl_problem_variables(problem); variable++)
      if (!sample_variable(problem, &problem->data[variable], &rule, first, &points,
                           u + variable * points.count, energy, error))
        return false;
    fl_wave_speed_at(physics, &points, speed);
    for (size_t e = first, i = 0; e < first + count; e++) {
      double width = fl_mesh_width(problem, e);
      for (int q = 0; q < rule.count; q++, i++) fl_include_node(waves, u[i], speed[i], width);
    }
  }
  return *energy < 1e280 || fl_fail(error, "is so large that its energy would overflow; scale it down");
}

int fl_problem_useful_threads(const fl_problem *problem) {
  /* With fewer, a thread would spend much of a stage waiting for the others. */
  size_t unknowns_per_thread = fl_has_fast_stage(problem) ? 65536 : 16384;
  size_t threads = fl_problem_unknowns(problem) / unknowns_per_thread;
  if (threads < 1 || !fl_tableau_is_explicit(&problem->time.method)) return 1;
  return threads < FL_MAX_THREADS ? (int)threads : FL_MAX_THREADS;
}

/* The general path's work space, and its numbers per element: widths, positions and alpha. */
static double general_path_bytes(const fl_problem *problem) {
  double modes = problem->space.degree + 1;
  double elements = fl_problem_variables(problem) * ((double)problem->space.elements + 3 * FL_MAX_LANES);
  double tile = fmin(elements * modes, 2400), pairs = modes * modes * FL_MAX_MODES;
  double threads = fl_problem_useful_threads(problem),
         per_thread = sizeof(fl_operator) + sizeof(fl_general) + sizeof(double) * 20 * tile;
  return 32e3 + sizeof(double) * (5 * elements + 32 * tile + pairs) +
         (threads > 1 ? threads * per_thread : 0);
}

/* An upper bound; a test holds it against what solvers allocate. */
static double estimate_bytes(const fl_problem *problem) {
  const fl_stabilization *stabilization = &problem->stabilization;
  const double fixed = sizeof(fl_solver) + 256e3, modes = problem->space.degree + 1;
  bool explicit = fl_tableau_is_explicit(&problem->time.method);
  bool adaptive = stabilization->type != FL_UNSTABILIZED && stabilization->strength != FL_FIXED;
  bool in_place = stabilization->type != FL_VISCOSITY && !problem->equation.flux && !fl_is_forced(problem);
  bool bounded = problem->limiter.type == FL_BOUNDS;
  int stages = problem->time.method.stages;
  double arrays = 1 + (problem->output.snapshot_count > 0) + 0.12 /* the tiles and their sums */ +
                  (0.1 + adaptive) / modes;
  if (explicit)
    arrays += (stages > 1 ? stages : !in_place) + stabilization->every_stage + 2 * (stages > 1 && bounded);
  else
    arrays += 4 * stages;
  double array_bytes = sizeof(double) * modes * fl_problem_variables(problem) *
                       (double)(problem->space.elements + FL_MAX_LANES);
  return fixed + arrays * array_bytes + (explicit ? 0 : fl_newton_matrix_bytes(problem)) +
         (fl_has_fast_stage(problem) ? 0 : general_path_bytes(problem));
}

/* Nanoseconds per unknown, fitted by eye to one AVX-512 core. Good to a factor of three or so. */
static double estimate_seconds(const fl_physics *physics, double steps) {
  const fl_problem *problem = physics->problem;
  const fl_stabilization *stabilization = &problem->stabilization;
  double modes = problem->space.degree + 1, stages = problem->time.method.stages;
  bool linear = physics->degree <= 1;
  double per_stage = linear ? 0.2 : 0.3 + 0.05 * modes;
  if (!fl_has_fast_stage(problem)) per_stage += physics->degree > 2 ? 5 + 40 / modes : 1 + 4 / modes;
  if (problem->space.form == FL_SPLIT && physics->split_weight == 0)
    per_stage += 0.5 * modes * physics->mean_rule.count;
  if (fl_has_source(problem)) per_stage += 15;
  if (problem->limiter.type != FL_UNLIMITED) per_stage += 2;
  if (!fl_tableau_is_explicit(&problem->time.method))
    per_stage = linear ? 30 + 100 / modes + stages * modes : 200 + 500 / modes + 12 * stages * modes;
  double per_step = stages * per_stage;
  if (stabilization->type != FL_UNSTABILIZED) per_step += stabilization->strength == FL_EXACT ? 1.5 : 0.3;
  double unknowns = (double)fl_problem_unknowns(problem);
  double overhead = !fl_has_fast_stage(problem) ? 150 : fl_is_periodic(problem) ? 15 : 50; /* per stage */
  return 1e-9 * (steps * (overhead * stages + per_step * unknowns) + 60 * unknowns);
}

bool fl_problem_forecast(const fl_problem *problem, fl_forecast *forecast, fl_error *error) {
  fl_physics physics = fl_physics_of(problem);
  fl_waves waves = fl_no_waves();
  if (!survey_initial_data(&physics, &forecast->energy, &waves, error)) return false;
  forecast->min = waves.min;
  forecast->max = waves.max;
  fl_clock clock = fl_clock_start(problem);
  forecast->dt = fmin(clock.dt > 0 ? clock.dt : fl_cfl_step(&physics, &waves, 0), clock.end);
  forecast->steps = problem->time.steps > 0 ? (double)problem->time.steps
                                            : fmax(1, ceil((clock.end - clock.slack) / forecast->dt));
  double speed = fl_speed_ahead(&physics, &waves, 0, 0);
  forecast->crossing_rate = speed > 2 * waves.speed ? speed / waves.narrowest : waves.crossing_rate;
  forecast->seconds = estimate_seconds(&physics, forecast->steps);
  forecast->bytes = estimate_bytes(problem);
  return true;
}
