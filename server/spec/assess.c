/* Judges a spec as a whole, from the core's forecast. */
#include "server/spec/parts.h"

#include "server/base/number.h"
#include "server/spec/survey_cache.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

#define USUAL_ENERGY_FACTOR 1e12
/* The step limit is for the fastest wave everywhere, and a stabiliser stretches it. */
#define FAR_BEYOND 1.5

static void check_length(const fl_problem *problem, double steps, faults *list) {
  double samples = problem->output.samples > 0 ? (double)problem->output.samples : INFINITY;
  if (!(steps <= MAX_STEPS))
    fault(list, problem->time.cfl > 0 ? "/time/cfl" : "/time/dt", "gives %.3g steps; the limit is 1e15",
          steps);
  else if (fmin(samples, steps) > FL_MAX_HISTORY_ROWS)
    fault(list, "/output/samples",
          "gives %.0f history rows; the limit is 10 million after the first, so take fewer samples",
          fmin(samples, steps) + 1);
}

static void settle_energy_limit(job_spec *spec, faults *list) {
  double *limit = &spec->problem.time.energy_limit, energy = spec->forecast.energy;
  if (*limit == 0) {
    *limit = USUAL_ENERGY_FACTOR * fmax(1, energy);
    cJSON_AddNumberToObject(json_get(spec->filled, "time"), "energy_limit", *limit);
  } else if (*limit < energy) {
    fault(list, "/time/energy_limit",
          "found %s, but the initial energy is %.6g already; expected more than that",
          number_text(*limit).text, energy);
  }
}

static void check_bounds(const job_spec *spec, faults *list) {
  double min = spec->problem.limiter.min, max = spec->problem.limiter.max;
  double least = spec->forecast.min, most = spec->forecast.max;
  double round_off = 4 * DBL_EPSILON * fmax(fabs(least), fabs(most));
  if (least < min - round_off)
    fault(list, "/limiter/min", "found %s, but the initial data goes down to %s; expected at most that",
          number_text(min).text, number_text(least).text);
  if (most > max + round_off)
    fault(list, "/limiter/max", "found %s, but the initial data goes up to %s; expected at least that",
          number_text(max).text, number_text(most).text);
}

void assess_steps(const job_spec *spec, const soundness *sound, faults *list) {
  const fl_problem *problem = &spec->problem;
  if (!sound->end || !sound->steps || problem->time.cfl > 0) return;
  check_length(problem,
               problem->time.steps > 0 ? (double)problem->time.steps
                                       : round(problem->time.end / problem->time.dt),
               list);
}

void assess_data(job_spec *spec, const soundness *sound, survey_cache *cache, faults *list) {
  const fl_problem *problem = &spec->problem;
  fl_error error;
  bool timed = sound->end && sound->steps, by_cfl = problem->time.cfl > 0;
  if (!sound->domain || !sound->space) return;
  if (sound->end && !cached_check_exact(cache, spec, &error)) fault(list, "/exact", "%s", error.message);
  if (!sound->initial) return;
  if (!cached_forecast(cache, spec, &error)) {
    fault(list, "/initial", "%s", error.message);
    return;
  }
  if (timed && by_cfl && sound->equation) check_length(problem, spec->forecast.steps, list);
  settle_energy_limit(spec, list);
  if (problem->limiter.type == FL_BOUNDS) check_bounds(spec, list);
}

void write_spec_warnings(buffer *out, const job_spec *spec) {
  const fl_forecast *forecast = &spec->forecast;
  const fl_problem *problem = &spec->problem;
  char text[400];
  buffer_add(out, "[");
  double limit = fl_problem_step_limit(problem, forecast->crossing_rate, forecast->dt / FAR_BEYOND);
  if (forecast->dt > FAR_BEYOND * limit) {
    snprintf(text, sizeof text,
             "The step size %.3g is %.3g times this method's stability limit of about %.3g, so the fastest "
             "modes will "
             "grow at every step. Take well over %.0f steps, or an implicit method.",
             forecast->dt, forecast->dt / limit, limit, ceil(problem->time.end / limit));
    json_string(out, NULL, text);
  }
  fl_stabilizer_type type = problem->stabilization.type;
  if (problem->space.degree == 0 && type != FL_UNSTABILIZED && type != FL_RELAXATION)
    json_string(out, NULL, "At degree 0 every element is constant, so the stabiliser has nothing to damp.");
  double speed = problem->equation.type == &fl_advection ? problem->equation.speed : 0;
  if (speed != 0 && problem->boundary[speed > 0 ? FL_LEFT : FL_RIGHT] == FL_OUTFLOW)
    json_string(
        out, NULL,
        "The waves enter through an \"outflow\" boundary, so nothing says what comes in and the solution "
        "may grow without bound. Make that end \"dirichlet\".");
  buffer_add(out, "]");
}
