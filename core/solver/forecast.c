/* What can be told of a run from the survey of its initial data. */
#include "core/solver/forecast.h"

#include "core/problem/riemann.h"
#include "core/solver/plan.h"
#include "core/solver/solver.h"
#include "core/time/step_limit.h"

/* The stability limit is for the fastest wave everywhere, and a stabiliser stretches it. */
#define FAR_BEYOND 1.5
#define CFL_PER_STAGE 0.2 /* about where a tolerance settles */

/* At a few places of the initial data. */
static void sample_source(const fl_cfl_rule *rule, fl_waves *waves) {
  const fl_problem *problem = rule->model->problem;
  if (!(fl_source_uses(problem) & FL_USES_U)) return;
  fl_expression *rate = fl_source_rate_expression(problem, rule->model->scalar->data);
  double u[FL_MAX_VARIABLES * FL_PLACES], rates[FL_PLACES], sizes[FL_PLACES] = {0};
  const fl_points points = {FL_PLACES, u, rule->places, problem->time.start};
  for (int v = 0; v < rule->model->variables; v++)
    fl_expression_evaluate(problem->initial[v], &points, u + v * FL_PLACES);
  if (rate) fl_expression_evaluate(rate, &points, rates);
  if (problem->source[0]) fl_expression_evaluate(problem->source[0], &points, sizes);
  for (int i = 0; rate && i < FL_PLACES; i++) {
    if (!isfinite(rates[i] + sizes[i])) continue;
    waves->source_rate = fmax(waves->source_rate, fabs(rates[i]));
    waves->source_growth = fmax(waves->source_growth, rates[i]);
    waves->source_size = fmax(waves->source_size, fabs(sizes[i]));
  }
  fl_expression_free(rate);
}

static double first_step(const fl_cfl_rule *rule, const fl_waves *waves) {
  const fl_problem *problem = rule->model->problem;
  const double span = problem->time.end - problem->time.start,
               longest = problem->time.max_dt > 0 ? fmin(span, problem->time.max_dt) : span;
  if (problem->time.cfl > 0) return fmin(longest, fl_cfl_step(rule, waves, problem->time.start, longest));
  if (!fl_has_tolerance(problem)) return fmin(fl_clock_start(problem).dt, span);
  const double stages = problem->time.method.stages;
  return fmin(longest, CFL_PER_STAGE * stages /
                           fmax((problem->space.degree + 1) * waves->crossing_rate, waves->source_rate / 2));
}

/* An implicit method may well step over a source's fast decay. */
static double unresolved_step(const fl_cfl_rule *rule, const fl_waves *waves, const fl_interval *ranges,
                              double dt) {
  const fl_problem *problem = rule->model->problem;
  const double rate = rule->is_explicit ? waves->source_rate : waves->source_growth;
  double needed = rate * dt > (rule->is_explicit ? 2 : 1) ? rule->resolution.wanted / rate : INFINITY;
  fl_forcing *forcing = NULL;
  if (fl_forcing_new(&forcing, problem, ranges) && forcing) {
    double for_data = fl_forcing_unresolved(forcing, dt);
    if (for_data > 0) needed = fmin(needed, for_data);
  }
  fl_forcing_free(forcing);
  return isfinite(needed) ? needed : 0;
}

static void forecast_steps(const fl_model *model, const fl_survey *survey, const fl_interval *ranges,
                           fl_forecast *forecast) {
  const fl_problem *problem = model->problem;
  const fl_cfl_rule rule = fl_cfl_rule_of(model);
  const fl_clock clock = fl_clock_start(problem);
  fl_waves waves = {survey->speed, survey->crossing_rate, .range = {survey->min[0], survey->max[0]}};
  sample_source(&rule, &waves);
  forecast->dt = first_step(&rule, &waves);
  forecast->steps = problem->time.steps > 0
                        ? (double)problem->time.steps
                        : fmax(1, ceil((clock.end - clock.start - clock.slack) / forecast->dt));
  if (clock.dt > 0) forecast->doubts.resolved_dt = unresolved_step(&rule, &waves, ranges, forecast->dt);
  if (fl_has_tolerance(problem)) return;
  const double rate = fmax(waves.crossing_rate, fl_hidden_rate(&rule, &waves, clock.start, 0));
  const double limit = fl_stable_step(problem, rate, forecast->dt / FAR_BEYOND);
  if (forecast->dt > FAR_BEYOND * limit) forecast->doubts.stable_dt = limit;
}

void fl_problem_forecast(const fl_problem *problem, const fl_survey *survey, fl_forecast *forecast) {
  const bool is_system = problem->equation.type->is_system;
  fl_interval ranges[FL_MAX_VARIABLES];
  for (int v = 0; v < FL_MAX_VARIABLES; v++) ranges[v] = (fl_interval){survey->min[v], survey->max[v]};
  if (!is_system) ranges[0] = fl_data_range(problem, ranges[0]);
  *forecast = (fl_forecast){.energy = survey->energy,
                            .energy_limit = fl_usual_energy_limit(problem, survey->energy, ranges),
                            .min = survey->min[0],
                            .max = survey->max[0],
                            .dt = problem->time.end - problem->time.start,
                            .steps = 1};
  fl_model model;
  fl_arena arena = {0};
  fl_model_init(&model, problem, is_system ? fl_empty_interval() : ranges[0], &arena);
  if (!arena.exhausted) forecast_steps(&model, survey, ranges, forecast);
  if (!arena.exhausted && !is_system) fl_doubt_scalar_flux(&model, &forecast->doubts);
  fl_model_free(&model);
  const double reached = fl_riemann_boundary_time(problem);
  if (reached < problem->time.end) forecast->doubts.riemann_reaches_boundary = reached;
  const fl_plan plan = fl_make_plan(problem, &(fl_solver_options){.isa = FL_PORTABLE});
  forecast->seconds = fl_estimate_seconds(problem, &plan, forecast->steps);
  forecast->bytes = fl_estimate_bytes(problem, &plan);
}
