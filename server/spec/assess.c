/* Judges a spec as a whole, from the core's survey of its initial data and the forecast of its run. */
#include "server/spec/parts.h"

#include "server/base/number.h"
#include "server/spec/survey_cache.h"

#include <float.h>
#include <math.h>

static const char *step_field(const fl_problem *problem, double steps) {
  double duration = problem->time.end - problem->time.start;
  if (problem->time.max_dt > 0 && duration / problem->time.max_dt >= steps - 1) return "/time/max_dt";
  if (fl_has_tolerance(problem)) return "/time/tolerance";
  if (problem->time.cfl > 0) return "/time/cfl";
  return problem->time.dt > 0 ? "/time/dt" : "/time/steps";
}

static void check_length(const fl_problem *problem, double steps, faults *list) {
  double start = problem->time.start, dt = (problem->time.end - start) / steps;
  double rows = fmin(problem->output.samples > 0 ? (double)problem->output.samples : INFINITY, steps);
  double probe_columns = problem->output.probe_count * fl_problem_all_variables(problem);
  if (!(steps <= MAX_STEPS))
    fault(list, step_field(problem, steps), "gives %.3g steps; the limit is 1e15", steps);
  else if (dt < 4 * DBL_EPSILON * fabs(start))
    fault(list, step_field(problem, steps),
          "gives steps of %.3g, which double precision cannot tell apart near t = %s; take larger ones, or "
          "start "
          "nearer to 0",
          dt, number_text(start).text);
  else if (rows > FL_MAX_HISTORY_ROWS)
    fault(list, "/output/samples",
          "gives %.0f history rows; the limit is 10 million after the first, so take fewer samples",
          rows + 1);
  else if (rows * probe_columns > MAX_PROBE_VALUES)
    fault(list, "/output/probes",
          "give %.0f columns of %.0f history rows; the limit is 100 million values, so take fewer probes or "
          "samples",
          probe_columns, rows + 1);
}

static void settle_energy_limit(job_spec *spec, faults *list) {
  double *limit = &spec->problem.time.energy_limit, energy = spec->forecast.energy;
  cJSON *time = json_get(spec->filled, "time");
  if (!json_get(time, "energy_limit")) {
    *limit = spec->forecast.energy_limit;
    cJSON_AddNumberToObject(time, "energy_limit", *limit);
  } else if (*limit < energy) {
    fault(list, "/time/energy_limit", "found %s, but the initial %s is %.6g already; expected more than that",
          number_text(*limit).text, spec->problem.equation.type->is_system ? "entropy" : "energy", energy);
  }
}

static void check_bounds(const job_spec *spec, const fl_survey *survey, faults *list) {
  double min = spec->problem.limiter.min, max = spec->problem.limiter.max;
  double least = survey->min[0], most = survey->max[0];
  double round_off = 4 * DBL_EPSILON * fmax(fabs(least), fabs(most));
  if (least < min - round_off)
    fault(list, limiter_pointer(spec, "min").text,
          "found %s, but the initial data goes down to %s; expected at most that", number_text(min).text,
          number_text(least).text);
  if (most > max + round_off)
    fault(list, limiter_pointer(spec, "max").text,
          "found %s, but the initial data goes up to %s; expected at least that", number_text(max).text,
          number_text(most).text);
}

/* A tolerance below round-off gives steps so small that the run never ends. */
static void check_tolerance(const fl_problem *problem, const fl_survey *survey, faults *list) {
  double largest = 0;
  for (int i = 0; i < fl_problem_variables(problem); i++)
    largest = fmax(largest, fmax(-survey->min[i], survey->max[i]));
  double allowed = problem->time.tolerance.absolute + problem->time.tolerance.relative * largest;
  if (allowed < DBL_EPSILON / 4 * largest)
    fault(list, "/time/tolerance",
          "allows an error of %.3g in values of up to %.3g, which is below their round-off; expected a "
          "relative "
          "tolerance of at least 1e-16",
          allowed, largest);
}

static bool has_fixed_steps(const fl_problem *problem) {
  return problem->time.steps > 0 || problem->time.dt > 0;
}

void assess_steps(const job_spec *spec, const soundness *sound, faults *list) {
  const fl_problem *problem = &spec->problem;
  double duration = problem->time.end - problem->time.start;
  if (!sound->end || !sound->steps || !has_fixed_steps(problem)) return;
  check_length(problem,
               problem->time.steps > 0 ? (double)problem->time.steps : round(duration / problem->time.dt),
               list);
}

/* Beside other faults, the data is looked at only where stand-ins make a whole problem of the spec. */
void assess_data(job_spec *spec, const soundness *sound, survey_cache *cache, faults *list) {
  const fl_problem *problem = &spec->problem;
  fl_error error;
  fl_survey survey;
  if (!sound->domain || !sound->space || !sound->definitions) return;
  if (problem->equation.type->is_system && !sound->equation) return;
  bool has_data = sound->initial && cached_survey(cache, spec, &survey, &error);
  if (sound->initial && !has_data) fault(list, "/initial", "%s", error.message);
  if (sound->end && (has_data || !problem->exact_is_riemann) && !cached_check_exact(cache, spec, &error)) {
    fault(list, "/exact", "%s", error.message);
    spec->problem.exact_is_riemann = false;
  }
  if (!has_data) return;
  if (fl_has_tolerance(problem)) check_tolerance(problem, &survey, list);
  if (problem->limiter.bounds) check_bounds(spec, &survey, list);
  if (!sound->all && !is_scalar_on_a_line(problem)) return;
  fl_problem_forecast(problem, &survey, &spec->forecast);
  if (sound->end && sound->steps && sound->equation && !has_fixed_steps(problem))
    check_length(problem, spec->forecast.steps, list);
  settle_energy_limit(spec, list);
}
