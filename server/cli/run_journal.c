#include "server/cli/run_journal.h"

#include "server/base/clock.h"
#include "server/cli/flags.h"
#include "server/jobs/run.h"
#include "server/result/checkpoint_file.h"
#include "server/result/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SLICE_SECONDS 0.1
/* The time between checkpoints doubles from the first to the second, which is what a lost node can cost. */
#define FIRST_CHECKPOINT_SECONDS 1.0
#define LONGEST_CHECKPOINT_SECONDS 60.0
/* A run cannot tell why it is stopped, so the server puts the cause into the message. */
#define CAUSE_UNKNOWN ""

typedef struct {
  const journal_options *options;
  const job_spec *spec;
  fl_isa isa;
  int file;
  int failure; /* the errno of the first write that failed */

  journal_start start;
  bool start_written;
  bool spec_removed;
  double next_spec_check;

  run_progress saved; /* at the last checkpoint */
  double checkpoint_interval;
} writer;

static bool note_failure(writer *self, bool written) {
  if (!written && !self->failure) self->failure = errno;
  return written;
}

/* The first record says whether the checkpoint could be used, so it waits until that is known. */
static void write_start_once(writer *self) {
  if (self->start_written) return;
  self->start_written = true;
  const char *node = getenv("SLURMD_NODENAME"), *id = getenv("SLURM_ARRAY_JOB_ID");
  if (!id) id = getenv("SLURM_JOB_ID");
  if (id) self->start.slurm_id = strtoll(id, NULL, 10);
  snprintf(self->start.node, sizeof self->start.node, "%s", node ? node : "");
  note_failure(self, journal_write_start(self->file, &self->start));
}

static bool write_chunk(void *context, chunk *rows) {
  writer *self = context;
  write_start_once(self);
  bool written = !self->failure && note_failure(self, journal_write_chunk(self->file, rows));
  free(rows);
  return written;
}

static bool must_stop(void *context) {
  writer *self = context;
  if (steady_time() >= self->next_spec_check) {
    const char *spec_file = self->options->spec_file;
    self->spec_removed |= strcmp(spec_file, "-") != 0 && access(spec_file, F_OK) != 0 && errno == ENOENT;
    self->next_spec_check = steady_time() + SLICE_SECONDS;
  }
  return self->spec_removed || *self->options->stop_requested;
}

/* The journal is synced first, so that a checkpoint never outlives the output before it. A run whose
 * checkpoint cannot be written goes on without. */
static void write_checkpoint(writer *self, run *solver) {
  run_progress now = run_progress_of(solver);
  if (now.steps == self->saved.steps) return;
  self->saved = now;
  self->checkpoint_interval =
      run_checkpoint_interval(self->spec, fmin(2 * self->checkpoint_interval, LONGEST_CHECKPOINT_SECONDS));
  checkpoint_file content = {.saved = run_save(solver), .progress = now.share, .isa = self->isa};
  if (!content.saved || self->failure || fsync(self->file) != 0 ||
      !checkpoint_file_write(self->options->journal, &content))
    complain(0, "cannot write a checkpoint beside %s: %s", self->options->journal, strerror(errno));
  free(content.saved);
}

/* Reports grow rarer as the run goes on, so that those of a week take a few megabytes. */
static double report_interval(double solve_seconds) {
  return fmin(30, fmax(0.5, solve_seconds / 500));
}

static ending solve(writer *self, run *solver) {
  self->saved = run_progress_of(solver);
  self->checkpoint_interval = run_checkpoint_interval(self->spec, FIRST_CHECKPOINT_SECONDS);
  double next_report = 0;
  while (!must_stop(self)) {
    if (!run_advance(solver, SLICE_SECONDS, self->options->threads)) return run_finish(solver);
    run_progress now = run_progress_of(solver);
    if (now.solve_seconds - self->saved.solve_seconds >= self->checkpoint_interval)
      write_checkpoint(self, solver);
    if (now.solve_seconds < next_report) continue;
    run_flush(solver);
    note_failure(self, journal_write_progress(self->file, now.share, run_seconds_left(&now)));
    next_report = now.solve_seconds + report_interval(now.solve_seconds);
  }
  if (!self->spec_removed) write_checkpoint(self, solver);
  return run_abandon(solver, CANCELLED, CAUSE_UNKNOWN);
}

/* Starts from `from`, or from the beginning if that is NULL. */
static run *start_run(writer *self, const job_order *order, const checkpoint_file *from, fl_error *error) {
  self->isa = self->options->isa;
  self->start = (journal_start){0};
  if (from) {
    /* A node with wider vectors than the last one leaves them unused, to keep the bits the same. */
    if (from->isa < self->isa) self->isa = from->isa;
    self->start = (journal_start){.history_rows = from->saved->history_rows,
                                  .snapshots = from->saved->snapshots,
                                  .snapshot_values = from->saved->snapshot_values};
  }
  run_host host = {.isa = self->isa,
                   .forbidden_paths = self->options->forbidden_paths,
                   .keep = write_chunk,
                   .interrupted = must_stop,
                   .context = self};
  return run_new(self->spec, order->warnings, from ? from->saved : NULL, &host, error);
}

static run *start_or_resume_run(writer *self, const job_order *order, fl_error *error) {
  checkpoint_file earlier;
  if (checkpoint_file_read(self->options->journal, &earlier)) {
    run *solver = start_run(self, order, &earlier, error);
    free(earlier.saved);
    if (solver || must_stop(self)) return solver;
    complain(0, "starting over: %s", error->message);
  }
  checkpoint_file_remove(self->options->journal);
  return start_run(self, order, NULL, error);
}

static ending run_to_ending(writer *self, const job_order *order) {
  fl_error error;
  run *solver = start_or_resume_run(self, order, &error);
  write_start_once(self);
  if (!solver)
    return must_stop(self) ? ending_plain(CANCELLED, CAUSE_UNKNOWN) : ending_plain(FAILED, error.message);
  ending end = solve(self, solver);
  run_free(solver);
  return end;
}

int run_into_journal(const job_order *order, const job_spec *spec, const journal_options *options) {
  int file = open(options->journal, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0) return complain(EXIT_USAGE, "cannot write %s: %s", options->journal, strerror(errno));
  writer self = {.options = options, .spec = spec, .isa = options->isa, .file = file};
  ending end = run_to_ending(&self, order);
  if (!self.failure) note_failure(&self, journal_write_ending(file, &end));
  if (self.failure) complain(0, "cannot write %s: %s", options->journal, strerror(self.failure));
  bool succeeded = !self.failure && end.status == SUCCEEDED;
  ending_free(&end);
  close(file);
  return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
