#include "server/cli/run_journal.h"

#include "server/base/clock.h"
#include "server/cli/flags.h"
#include "server/jobs/run.h"
#include "server/result/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SLICE_SECONDS 0.1

typedef struct {
  const journal_options *options;
  int file, failure; /* the first errno */
  bool withdrawn;
  double next_check;
} writer;

static bool check(writer *self, bool written) {
  if (!written && !self->failure) self->failure = errno;
  return written;
}

static bool keep(void *context, chunk *rows) {
  writer *self = context;
  bool written = !self->failure && check(self, journal_write_chunk(self->file, rows));
  free(rows);
  return written;
}

static bool is_cancelled(void *context) {
  writer *self = context;
  if (steady_time() >= self->next_check) {
    self->withdrawn |= strcmp(self->options->spec_file, "-") != 0 &&
                       access(self->options->spec_file, F_OK) != 0 && errno == ENOENT;
    self->next_check = steady_time() + SLICE_SECONDS;
  }
  return self->withdrawn || *self->options->stop_requested;
}

static ending solve(writer *self, run *solver) {
  bool goes_on = true;
  for (double next_report = 0; goes_on && !is_cancelled(self);) {
    goes_on = run_advance(solver, SLICE_SECONDS, self->options->threads);
    run_progress now = run_progress_of(solver);
    if (!goes_on || now.solve_seconds < next_report) continue;
    run_flush(solver);
    check(self, journal_write_progress(self->file, now.share, run_seconds_left(&now)));
    next_report =
        now.solve_seconds + fmin(30, fmax(0.5, now.solve_seconds / 500)); /* a week stays a few megabytes */
  }
  return goes_on ? run_abandon(solver, CANCELLED, self->withdrawn ? "Cancelled on request." : "")
                 : run_finish(solver);
}

static void write_start(writer *self) {
  const char *node = getenv("SLURMD_NODENAME"), *id = getenv("SLURM_ARRAY_JOB_ID");
  if (!id) id = getenv("SLURM_JOB_ID");
  check(self, journal_write_start(self->file, node ? node : "", id ? strtoll(id, NULL, 10) : 0));
}

int run_into_journal(const job_order *order, const journal_options *options) {

  writer self = {.options = options,
                 .file = open(options->journal, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)};
  if (self.file < 0) return complain(EXIT_USAGE, "cannot write %s: %s", options->journal, strerror(errno));
  write_start(&self);

  fl_error error = {"There is not enough memory to read the spec."};
  job_spec *spec = spec_reload(order->spec);
  run_host host = {.isa = options->isa, .keep = keep, .interrupted = is_cancelled, .context = &self};
  run *solver = spec ? run_new(spec, order->warnings, NULL, &host, &error) : NULL;
  ending end = solver                ? solve(&self, solver)
               : is_cancelled(&self) ? ending_plain(CANCELLED, "")
                                     : ending_plain(FAILED, error.message);
  bool succeeded =
      !self.failure && check(&self, journal_write_ending(self.file, &end)) && end.status == SUCCEEDED;
  if (self.failure) complain(0, "cannot write %s: %s", options->journal, strerror(self.failure));
  ending_free(&end);
  run_free(solver);
  spec_free(spec);
  close(self.file);
  return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
