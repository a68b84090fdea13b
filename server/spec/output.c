/* The `output` part. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <math.h>
#include <stdlib.h>

enum { USUAL_SAMPLES = 1000 };

static void read_samples(const section *output, fl_problem *problem) {
  double samples = 1;
  if (match_choice(section_get(output, "samples"), NAMES("all")) == 0)
    samples = read_choice(output, "samples", NAMES("all"), 0);
  else
    read_number(output, "samples", &(range){1, MAX_STEPS, .whole = true, .alternative = "\"all\""},
                USUAL_SAMPLES, &samples);
  problem->output.samples = (int64_t)samples;
}

/* From 0 to the end; a single one is at the end. */
static double *even_times(size_t count, double end) {
  double *times = calloc(count + 1, sizeof *times);
  for (size_t i = 0; times && i < count; i++)
    times[i] = i + 1 == count ? end : end * (double)i / (double)(count - 1);
  return times;
}

static double time_or_end(const fl_problem *problem, double t) {
  return fabs(t - problem->time.end) <= 1e-12 * problem->time.end ? problem->time.end : t;
}

/* Only the last time is moved up to the end, so that the list still increases. */
static void fit_to_end(const section *output, const fl_problem *problem, double *times, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (i + 1 == count || times[i] > problem->time.end) times[i] = time_or_end(problem, times[i]);
    if (times[i] <= problem->time.end) continue;
    fault(output->faults, pointer_index(pointer_key(output->at.text, "snapshots").text, i).text,
          "found %s; expected a time from 0 to %s, the end", number_text(times[i]).text,
          number_text(problem->time.end).text);
    return;
  }
}

static void read_snapshots(const section *output, fl_problem *problem, const soundness *sound) {
  size_t count = 0;
  double *times = NULL, number = 0;
  if (cJSON_IsArray(section_get(output, "snapshots"))) {
    times =
        read_numbers(output, "snapshots", &(range){.least = 0, .most = INFINITY}, 0, MAX_SNAPSHOTS, &count);
    if (times && sound->end) fit_to_end(output, problem, times, count);
    if (times) check_increasing(output, "snapshots", times, count);
  } else if (read_number(output, "snapshots",
                         &(range){0, MAX_SNAPSHOTS, .whole = true, .alternative = "a list of times"}, 0,
                         &number)) {
    count = (size_t)number;
    times = even_times(count, problem->time.end);
    if (!times) section_fault(output, "snapshots", "there is not enough memory for their times");
  }
  problem->output.snapshot_times = times;
  problem->output.snapshot_count = times ? count : 0;
  size_t unknowns = fl_problem_unknowns(problem);
  if (times && sound->space && count * unknowns > MAX_SNAPSHOT_VALUES)
    section_fault(output, "snapshots",
                  "%zu snapshots of %zu unknowns pass the limit of 100 million values; take at most %zu",
                  count, unknowns, MAX_SNAPSHOT_VALUES / unknowns);
}

void read_output(const section *root, fl_problem *problem, const soundness *sound) {
  section output = section_open(root, "output", NAMES("samples", "snapshots"), OPTIONAL);
  read_samples(&output, problem);
  read_snapshots(&output, problem, sound);
}
