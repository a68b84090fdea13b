#include "server/jobs/run.h"

#include "server/base/clock.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
  HISTORY_CHUNK_ROWS = 4096,
  HISTORY_CHUNK_VALUES = 32 * HISTORY_CHUNK_ROWS,
  FIELD_CHUNK_ROWS = 32768,
  /* Writing a larger state out would keep a cancellation waiting. */
  LARGEST_ABANDONED_STATE = 1000000,
};

/* The clock is read between batches of steps that take about this long; on large grids, up to the second. */
#define BATCH_SECONDS 2e-3
#define LONGEST_BATCH_SECONDS 0.1
/* Checkpoints take at most about a twentieth of a run's time, on a disk that writes 200 MB/s. */
#define CHECKPOINT_BYTES_PER_SECOND 1e7

/* A series on its way into chunks. */
typedef struct {
  chunk *open; /* its count is its capacity */
  size_t filled, handed_over, capacity, columns;
} collector;

struct run {
  const job_spec *spec;
  const char *warnings;
  run_host host;
  fl_solver *solver;
  collector series[SERIES_COUNT];
  bool output_lost;
  int64_t batch;
  int most_threads;
  double solve_seconds;
  fl_column columns[FL_MAX_COLUMNS]; /* of the history */
  variable_totals totals;
};

static void flush_series(run *self, series_id series) {
  collector *rows = &self->series[series];
  chunk *done = rows->open;
  if (!done) return;
  for (size_t column = 1; rows->filled < done->count && column < done->columns; column++)
    memmove(done->values + column * rows->filled, done->values + column * done->count,
            rows->filled * sizeof(double));
  if (rows->filled < done->count) {
    done->count = rows->filled;
    chunk *trimmed = realloc(done, sizeof *done + chunk_bytes(done));
    done = trimmed ? trimmed : done;
  }
  rows->handed_over += rows->filled;
  rows->filled = 0;
  rows->open = NULL;
  self->output_lost |= !self->host.keep(self->host.context, done);
}

/* The place of the next `count` rows in the series' first column, or NULL. */
static double *append(run *self, series_id series, size_t count) {
  collector *rows = &self->series[series];
  if (rows->filled + count > rows->capacity) flush_series(self, series);
  if (!rows->open) rows->open = chunk_new(series, rows->columns, rows->handed_over, rows->capacity);
  self->output_lost |= !rows->open;
  if (!rows->open) return NULL;
  rows->filled += count;
  return rows->open->values + rows->filled - count;
}

/* Gives each node its element's value, in place. */
static void spread_over_nodes(double *values, size_t elements, size_t nodes) {
  for (size_t i = elements * nodes; i-- > 0;) values[i] = values[i / nodes];
}

static void collect_field(run *self, fl_field field, series_id series) {
  const fl_problem *problem = &self->spec->problem;
  size_t elements = fl_problem_elements(problem), nodes = fl_problem_nodes_per_element(problem);
  size_t capacity = self->series[series].capacity, most = capacity / nodes;
  for (size_t first = 0; first < elements && !self->output_lost; first += most) {
    size_t count = smaller(most, elements - first);
    double *column = append(self, series, count * nodes);
    if (!column) return;
    for (int variable = 0; variable < fl_problem_variables(problem); variable++, column += capacity)
      fl_solver_values(self->solver, field, variable, first, count, column);
    if (!problem->limiter.subcell) continue;
    fl_solver_blending(self->solver, field, first, count, column);
    spread_over_nodes(column, count, nodes);
  }
}

static void note_totals(const run *self, const double *row, double *totals) {
  for (size_t column = 0; column < self->series[SERIES_HISTORY].columns; column++)
    if (self->columns[column].quantity == FL_MASS) totals[self->columns[column].index] = row[column];
}

static void collect_history(run *self) {
  const collector *history = &self->series[SERIES_HISTORY];
  size_t waiting = 0, columns = history->columns;
  const double *rows = fl_solver_take_rows(self->solver, &waiting);
  if (waiting == 0) return;
  if (history->handed_over + history->filled == 0) note_totals(self, rows, self->totals.first);
  note_totals(self, rows + (waiting - 1) * columns, self->totals.latest);
  for (size_t count = 0; waiting > 0; rows += count * columns, waiting -= count) {
    count = smaller(waiting, history->capacity - history->filled % history->capacity);
    double *cells = append(self, SERIES_HISTORY, count);
    for (size_t column = 0; cells && column < columns; column++)
      for (size_t i = 0; i < count; i++) cells[column * history->capacity + i] = rows[i * columns + column];
  }
}

static void collect(run *self) {
  collect_history(self);
  double t = 0;
  if (!fl_solver_take_snapshot(self->solver, &t)) return;
  collect_field(self, FL_SNAPSHOT, SERIES_SNAPSHOTS);
  double *time = append(self, SERIES_SNAPSHOT_TIMES, 1);
  if (time) *time = t;
}

static void plan_chunks(run *self) {
  const fl_problem *problem = &self->spec->problem;
  size_t history_columns = (size_t)fl_history_columns(problem, self->columns),
         columns = (size_t)field_columns(problem);
  size_t history_rows = smaller(HISTORY_CHUNK_ROWS, HISTORY_CHUNK_VALUES / history_columns);
  size_t nodes = fl_problem_nodes(problem), samples = (size_t)problem->output.samples;
  size_t snapshots = problem->output.snapshot_count;
  self->series[SERIES_HISTORY] = (collector){
      .capacity = samples ? smaller(samples + 1, history_rows) : history_rows, .columns = history_columns};
  self->series[SERIES_STATE] = (collector){.capacity = smaller(nodes, FIELD_CHUNK_ROWS), .columns = columns};
  self->series[SERIES_SNAPSHOTS] =
      (collector){.capacity = smaller(snapshots * nodes, FIELD_CHUNK_ROWS), .columns = columns};
  self->series[SERIES_SNAPSHOT_TIMES] = (collector){.capacity = snapshots, .columns = 1};
}

/* The solver remembers the integral of its first variable only, so a system's checkpoint ends with them all.
 */
static size_t saved_totals_length(const run *self) {
  return self->spec->problem.equation.type->is_system ? sizeof self->totals / sizeof(double) : 0;
}

static bool restore(run *self, const checkpoint *saved, fl_error *error) {
  self->series[SERIES_HISTORY].handed_over = saved->history_rows;
  self->series[SERIES_SNAPSHOTS].handed_over = saved->snapshot_values;
  self->series[SERIES_SNAPSHOT_TIMES].handed_over = saved->snapshots;
  self->solve_seconds = saved->solve_seconds;
  size_t totals = smaller(saved_totals_length(self), saved->length);
  memcpy(&self->totals, saved->solver + saved->length - totals, totals * sizeof(double));
  return fl_solver_restore(self->solver, saved->solver, saved->length - totals, error);
}

run *run_new(const job_spec *spec, const char *warnings, const checkpoint *saved, const run_host *host,
             fl_error *error) {
  run *self = calloc(1, sizeof *self);
  if (!self) {
    fl_fail(error, "There is not enough memory to start the run.");
    return NULL;
  }
  *self = (run){.spec = spec, .warnings = warnings, .host = *host, .batch = 1, .most_threads = 1};
  plan_chunks(self);
  fl_solver_options options = {.isa = host->isa,
                               .forbidden_paths = host->forbidden_paths,
                               .interrupted = host->interrupted,
                               .context = host->context};
  self->solver = fl_solver_new(&spec->problem, &options, error);
  if (!self->solver || (saved && !restore(self, saved, error))) {
    run_free(self);
    return NULL;
  }
  collect(self);
  return self;
}

void run_free(run *self) {
  if (!self) return;
  for (int series = 0; series < SERIES_COUNT; series++) free(self->series[series].open);
  fl_solver_free(self->solver);
  free(self);
}

static int64_t next_batch(int64_t batch, double steps_per_second) {
  double fewest = fmin(FL_STEPS_PER_TRIP, steps_per_second * LONGEST_BATCH_SECONDS);
  return (int64_t)fmax(1, fmin(16 * (double)batch, fmax(fewest, steps_per_second * BATCH_SECONDS)));
}

bool run_advance(run *self, double seconds, int threads) {
  int in_use = fl_solver_use_threads(self->solver, threads);
  if (in_use > self->most_threads) self->most_threads = in_use;
  const fl_progress *progress = fl_solver_progress(self->solver);
  double deadline = steady_time() + seconds;
  while (progress->outcome == FL_RUNNING && !self->output_lost) {
    int64_t steps_before = progress->steps;
    double start = steady_time();
    fl_solver_advance(self->solver, self->batch);
    double end = steady_time(), steps = (double)(progress->steps - steps_before);
    self->solve_seconds += end - start;
    if (steps > 0) self->batch = next_batch(self->batch, steps / (end - start));
    collect(self);
    if (end >= deadline || (self->host.interrupted && self->host.interrupted(self->host.context))) break;
  }
  return progress->outcome == FL_RUNNING && !self->output_lost;
}

int run_useful_threads(const run *self) {
  return fl_problem_useful_threads(&self->spec->problem);
}

run_progress run_progress_of(const run *self) {
  const fl_progress *progress = fl_solver_progress(self->solver);
  const collector *times = &self->series[SERIES_SNAPSHOT_TIMES];
  return (run_progress){.share = progress_share(&self->spec->problem, progress),
                        .t = progress->t,
                        .steps = (double)progress->steps,
                        .snapshots = times->handed_over + times->filled,
                        .solve_seconds = self->solve_seconds};
}

void run_flush(run *self) {
  for (series_id series = 0; series < SERIES_COUNT; series++) flush_series(self, series);
}

double run_checkpoint_interval(const job_spec *spec, double wanted) {
  double bytes = sizeof(double) * (double)fl_problem_unknowns(&spec->problem);
  return fmax(wanted, bytes / CHECKPOINT_BYTES_PER_SECOND);
}

checkpoint *run_save(run *self) {
  run_flush(self);
  size_t totals = saved_totals_length(self), length = fl_solver_checkpoint_length(self->solver) + totals;
  checkpoint *saved = self->output_lost ? NULL : malloc(sizeof *saved + length * sizeof(double));
  if (!saved) return NULL;
  *saved = (checkpoint){.history_rows = self->series[SERIES_HISTORY].handed_over,
                        .snapshots = self->series[SERIES_SNAPSHOT_TIMES].handed_over,
                        .snapshot_values = self->series[SERIES_SNAPSHOTS].handed_over,
                        .solve_seconds = self->solve_seconds,
                        .length = length};
  fl_solver_save(self->solver, saved->solver);
  memcpy(saved->solver + length - totals, &self->totals, totals * sizeof(double));
  return saved;
}

static ending conclude(run *self, bool with_state) {
  fl_solver_stop(self->solver);
  collect(self);
  if (with_state) collect_field(self, FL_STATE, SERIES_STATE);
  run_flush(self);
  fl_norms errors[FL_MAX_VARIABLES];
  fl_name plan = fl_solver_plan(self->solver);
  const fl_progress *progress = fl_solver_progress(self->solver);
  bool has_errors = progress->outcome == FL_FINISHED && fl_solver_errors(self->solver, errors);
  return ending_of_run(&(run_facts){.spec = self->spec,
                                    .spec_warnings = self->warnings,
                                    .progress = progress,
                                    .errors = has_errors ? errors : NULL,
                                    .totals = &self->totals,
                                    .solve_seconds = self->solve_seconds,
                                    .isa = self->host.isa,
                                    .threads = self->most_threads,
                                    .plan = plan.text});
}

static void overrule(ending *end, const run *self, job_status status, const char *cause) {
  const fl_progress *progress = fl_solver_progress(self->solver);
  buffer message = {0};
  buffer_format(&message, "%s It stopped after step %" PRId64 ", at t = %.6g.", cause, progress->steps,
                progress->t);
  free(end->message);
  end->message = buffer_take(&message);
  end->status = status;
}

ending run_finish(run *self) {
  ending end = conclude(self, true);
  if (self->output_lost) overrule(&end, self, FAILED, "There was no room to keep the run's output.");
  return end;
}

ending run_abandon(run *self, job_status status, const char *cause) {
  ending end = conclude(self, status != CANCELLED ||
                                  fl_problem_unknowns(&self->spec->problem) <= LARGEST_ABANDONED_STATE);
  overrule(&end, self, status, cause);
  return end;
}
