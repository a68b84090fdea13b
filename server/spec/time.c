/* The `time` part. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <math.h>

static bool read_optional(const section *from, const char *key, const range *allowed, double *value) {
  return !section_get(from, key) || read_number(from, key, allowed, NAN, value);
}

/* The time of a saved state is not filled in as the start, so that the filled-in spec can be used with
 * another state. A negative one is: a reload without the state could not accept the times that follow it. */
static bool read_interval(const section *time, job_spec *spec) {
  double *start = &spec->problem.time.start, *end = &spec->problem.time.end;
  bool is_from_state = !isnan(spec->state_time) && !section_get(time, "start");
  *start = is_from_state ? spec->state_time : 0;
  bool has_start =
      (*start >= 0 && !section_get(time, "start")) || read_number(time, "start", &any_time, *start, start);
  bool sound =
      read_number(time, "end", has_start && *start == 0 ? &positive_number : &any_number, NAN, end) &&
      has_start;
  if (sound && *start == 0 && (*end < 1e-100 || *end > 1e100))
    sound = section_expected(time, "end", "a time from 1e-100 to 1e100");
  else if (sound && !(*end - *start >= fmax(1e-100, 1e-12 * fabs(*start)) && *end <= 1e100))
    sound = section_fault(time, "end",
                          "found %s, but the run starts at %s%s; end is a time and not a duration, so "
                          "expected a later one, up to 1e100",
                          number_text(*end).text, number_text(*start).text,
                          is_from_state ? ", the time of the state" : "");
  if (!sound) *end = *start + fmax(1, fabs(*start));
  return sound;
}

/* One number stands for both tolerances. Of an object, the one that is left out is 0. */
static bool read_tolerance(const section *time, fl_problem *problem) {
  double *absolute = &problem->time.tolerance.absolute, *relative = &problem->time.tolerance.relative;
  if (!cJSON_IsObject(section_get(time, "tolerance"))) {
    range allowed = {0, 1, .above_least = true, .alternative = "{\"absolute\": A, \"relative\": R}"};
    bool sound = read_number(time, "tolerance", &allowed, NAN, absolute);
    *relative = *absolute;
    return sound;
  }
  section tolerance = section_open(time, "tolerance", NAMES("absolute", "relative"), REQUIRED);
  bool sound = read_number(&tolerance, "absolute", &(range){.least = 0, .most = INFINITY}, 0, absolute);
  sound &= read_number(&tolerance, "relative", &(range){.least = 0, .most = 1}, 0, relative);
  return sound &&
         (fl_has_tolerance(problem) ||
          section_fault(time, "tolerance", "allows no error at all; expected absolute or relative above 0"));
}

static bool read_step_size(const section *time, fl_problem *problem) {
  const char *given[5] = {0};
  int count = 0;
  for (const char *const *key = NAMES("steps", "dt", "cfl", "tolerance"); *key; key++)
    if (section_get(time, *key)) given[count++] = *key;
  double steps = 0;
  bool sound = read_optional(time, "steps", &(range){1, MAX_STEPS, .whole = true}, &steps);
  sound &= read_optional(time, "dt", &positive_number, &problem->time.dt);
  sound &= read_optional(time, "cfl", &positive_number, &problem->time.cfl);
  sound &= !section_get(time, "tolerance") || read_tolerance(time, problem);
  if (count == 0 && !time->broken)
    fault(time->faults, time->at.text, "has no step size; give one of steps, dt and cfl, or a tolerance");
  if (count > 1)
    section_fault(time, given[count - 1],
                  "found %s, which contradict each other; give just one of steps, dt and cfl, or a tolerance",
                  list_names(given, "and").text);
  sound &= count == 1;
  problem->time.steps = sound ? (int64_t)steps : 1;
  if (!sound)
    problem->time.dt = problem->time.cfl = problem->time.tolerance.absolute =
        problem->time.tolerance.relative = 0;
  return sound;
}

static void read_largest_step(const section *time, fl_problem *problem, const soundness *sound) {
  if (sound->steps && (problem->time.steps > 0 || problem->time.dt > 0))
    section_forbid(time, "max_dt", "it caps the steps that cfl or a tolerance chooses, and these are fixed");
  else
    read_optional(time, "max_dt", &positive_number, &problem->time.max_dt);
}

void read_time(const section *root, job_spec *spec, soundness *sound) {
  section time = section_open(
      root, "time",
      NAMES("start", "end", "steps", "dt", "cfl", "tolerance", "max_dt", "steady", "method", "energy_limit"),
      REQUIRED);
  fl_problem *problem = &spec->problem;
  sound->end = read_interval(&time, spec);
  sound->steps = read_step_size(&time, problem);
  read_largest_step(&time, problem, sound);
  read_optional(&time, "steady", &positive_number, &problem->time.steady);
  sound->method = read_method(&time, spec);
  /* An entropy may be negative. */
  read_optional(&time, "energy_limit", problem->equation.type->is_system ? &any_number : &positive_number,
                &problem->time.energy_limit);
}
