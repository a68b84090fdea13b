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

/* From the start to the end; a single one is at the end. */
static double *even_times(size_t count, double start, double end) {
  double *times = calloc(count + 1, sizeof *times);
  for (size_t i = 0; times && i < count; i++)
    times[i] = i + 1 == count ? end : start + (end - start) * (double)i / (double)(count - 1);
  return times;
}

/* A time that misses the start or the end by round-off is moved there. Times within the run move only at the
 * list's own ends, so that it still increases. */
static void fit_to_run(const section *output, const fl_problem *problem, double *times, size_t count) {
  double start = problem->time.start, end = problem->time.end, slack = 1e-12 * (end - start);
  for (size_t i = 0; i < count; i++) {
    if ((i + 1 == count || times[i] > end) && fabs(times[i] - end) <= slack) times[i] = end;
    if (start != 0 && (i == 0 || times[i] < start) && fabs(times[i] - start) <= slack) times[i] = start;
    if (times[i] >= start && times[i] <= end) continue;
    fault(output->faults, pointer_index(pointer_key(output->at.text, "snapshots").text, i).text,
          "found %s; expected a time from %s to %s, the end", number_text(times[i]).text,
          number_text(start).text, number_text(end).text);
    return;
  }
}

static void read_snapshots(const section *output, fl_problem *problem, const soundness *sound) {
  size_t count = 0;
  double *times = NULL, number = 0;
  if (cJSON_IsArray(section_get(output, "snapshots"))) {
    times = read_numbers(output, "snapshots", &any_number, 0, MAX_SNAPSHOTS, &count);
    if (times && sound->end) fit_to_run(output, problem, times, count);
    if (times) check_increasing(output, "snapshots", times, count);
  } else if (read_number(output, "snapshots",
                         &(range){0, MAX_SNAPSHOTS, .whole = true, .alternative = "a list of times"}, 0,
                         &number)) {
    count = (size_t)number;
    times = even_times(count, problem->time.start, problem->time.end);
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

/* A position that misses an end of the domain by round-off is moved onto it. */
static void place_probe(const section *probes, const char *key, const fl_problem *problem, double *position) {
  for (int a = 0; a < problem->axes; a++) {
    const fl_axis *axis = &problem->axis[a];
    double inside = fmin(fmax(position[a], axis->left), axis->right);
    if (fabs(inside - position[a]) > rounding_slack(axis))
      section_fault(probes, key, "found %s = %s, which is outside the domain; expected %s from %s to %s",
                    axis_name(a), number_text(position[a]).text, axis_name(a), number_text(axis->left).text,
                    number_text(axis->right).text);
    position[a] = inside;
  }
}

static bool read_position(const section *probes, const char *key, int axes, double *position) {
  axis_fields coordinates;
  if (!section_open_axes(probes, key, axes, "coordinates", &coordinates)) return false;
  bool sound = true;
  for (int a = 0; a < axes; a++)
    sound &= read_number(&coordinates.in, coordinates.key[a], &any_number, NAN, &position[a]);
  return sound;
}

static void read_probes(const section *output, fl_problem *problem, const soundness *sound) {
  const cJSON *given = section_get(output, "probes");
  if (!given) return;
  int count = cJSON_GetArraySize(given);
  if (!cJSON_IsArray(given) || count > FL_MAX_PROBES) {
    section_expected(output, "probes",
                     problem->axes == 1 ? "a list of up to 32 positions, such as [0.5]"
                                        : "a list of up to 32 points, such as [[0.5, 0.2]]");
    return;
  }
  section probes = section_open_list(output, "probes");
  for (int i = 0; i < count; i++) {
    short_text key = number_text(i);
    double *position = problem->output.probes[problem->output.probe_count];
    if (!read_position(&probes, key.text, problem->axes, position) || !sound->domain) continue;
    place_probe(&probes, key.text, problem, position);
    problem->output.probe_count++;
  }
}

void read_output(const section *root, fl_problem *problem, const soundness *sound) {
  section output = section_open(root, "output", NAMES("samples", "snapshots", "probes"), OPTIONAL);
  read_samples(&output, problem);
  read_snapshots(&output, problem, sound);
  read_probes(&output, problem, sound);
}
