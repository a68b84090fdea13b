#include "server/jobs/task.h"

#include "server/base/clock.h"
#include "server/store/jobs.h"
#include "server/store/output.h"
#include "server/store/saved_states.h"

#include <math.h>
#include <stdlib.h>

/* A job that has been started this often without reaching a checkpoint is taken to be what kills the server.
 */
enum { MOST_CRASHES = 8 };

#define REPORT_SECONDS 0.5
#define FIRST_INTERVAL 1.0 /* between checkpoints; it doubles up to the one in the rules */
#define SHORTEST_INTERVAL 0.005

struct task {
  const task_rules *rules;
  active_job *job;
  unsigned attempt;
  bool first_start;
  stored_job stored;
  job_spec *spec;
  run *run;

  double deadline;    /* of the time limit, in this slice */
  double next_report; /* steady times, both */
  run_progress saved; /* at the last checkpoint */
  double interval;    /* from there to the next, in seconds of solving */
  bool wants_history;
  char *new_history; /* for the next progress event */
  size_t announced_snapshots;
};

task *task_new(const task_rules *rules, active_job *job, unsigned attempt, bool first_start) {
  task *self = calloc(1, sizeof *self);
  if (self)
    *self = (task){
        .rules = rules, .job = job, .attempt = attempt, .first_start = first_start, .deadline = INFINITY};
  return self;
}

void task_free(task *self) {
  if (!self) return;
  run_free(self->run);
  spec_free(self->spec);
  stored_job_free(&self->stored);
  free(self->new_history);
  free(self);
}

unsigned task_attempt(const task *self) {
  return self->attempt;
}

int task_useful_threads(const task *self) {
  return self->run ? run_useful_threads(self->run) : 1;
}

static void post(const task *self, job_update update) {
  update.job = self->job->id;
  update.attempt = self->attempt;
  recorder_post(self->rules->shared.recorder, update);
}

static bool keep(void *context, chunk *rows) {
  task *self = context;
  if (rows->series == SERIES_HISTORY && self->wants_history) {
    free(self->new_history);
    self->new_history = events_sample_history(self->rules->shared.feed, &self->spec->problem, rows);
  }
  post(self, (job_update){.kind = UPDATE_CHUNK, .rows = rows});
  return true;
}

static bool interrupted(void *context) {
  const task *self = context;
  return self->job->cancelled || *self->rules->stopping || steady_time() > self->deadline;
}

static task_report failure(const char *message) {
  return (task_report){.state = TASK_ENDED, .ending = ending_plain(FAILED, message)};
}

static task_report start_solver(task *self, const checkpoint *saved) {
  fl_error error;
  run_host host = {.isa = self->rules->isa,
                   .forbidden_paths = self->rules->forbidden_paths,
                   .keep = keep,
                   .interrupted = interrupted,
                   .context = self};
  self->run = run_new(self->spec, self->stored.ending.warnings, saved, &host, &error);
  if (!self->run && saved && !interrupted(self)) { /* it may be of another version */
    post(self, (job_update){.kind = UPDATE_RESET});
    self->run = run_new(self->spec, self->stored.ending.warnings, NULL, &host, &error);
  }
  if (!self->run) return interrupted(self) ? (task_report){.state = TASK_UNLOADED} : failure(error.message);
  self->saved = run_progress_of(self->run);
  self->next_report = steady_time() + REPORT_SECONDS / 2;
  return (task_report){.state = TASK_GOES_ON};
}

static double bounded_interval(const task *self, double wanted) {
  return run_checkpoint_interval(self->spec, fmin(wanted, self->rules->checkpoint_seconds));
}

static task_report load(task *self) {
  const executor_context *shared = &self->rules->shared;
  if (self->job->crash_count >= MOST_CRASHES)
    return failure("The server died again and again while this job was running, so it is not tried any more. "
                   "It may need "
                   "more memory than the machine has.");
  if (store_get_job(shared->db, self->job->id, &self->stored) != STORE_OK)
    return (task_report){.state = TASK_UNLOADED};
  self->spec = store_reload_spec(shared->db, self->job->id, self->stored.spec);
  if (!self->spec) return failure("The stored spec cannot be read.");
  self->interval = bounded_interval(self, FIRST_INTERVAL);
  post(self, (job_update){.kind = UPDATE_START, .first_start = self->first_start});
  if (self->first_start && !self->job->recovered) return start_solver(self, NULL); /* nothing is stored yet */

  /* This start must be counted on disk before the job can crash the server again, and the checkpoint must be
   * there before it is read. */
  recorder_sync(shared->recorder);
  /* A job that was running during a crash writes a checkpoint after its first step, which resets its count.
   * The intervals then double. So a job that does crash the server at some step gets halfway there with each
   * start, and soon cannot reach another checkpoint. */
  if (self->first_start && self->job->crash_count > 0) self->interval = 0;
  checkpoint *saved = NULL;
  if (store_load_checkpoint(shared->db, self->job->id, &saved) != STORE_OK)
    return (task_report){.state = TASK_UNLOADED};
  task_report report = start_solver(self, saved);
  free(saved);
  return report;
}

bool task_save(task *self) {
  checkpoint *saved = self->run ? run_save(self->run) : NULL;
  if (!saved) return false;
  self->saved = run_progress_of(self->run);
  self->interval = bounded_interval(self, fmax(2 * self->interval, SHORTEST_INTERVAL));
  post(self, (job_update){.kind = UPDATE_CHECKPOINT, .saved = saved, .ending.progress = self->saved.share});
  return true;
}

static bool checkpoint_is_due(const task *self, const run_progress *now) {
  return now->steps > self->saved.steps && now->solve_seconds - self->saved.solve_seconds >= self->interval;
}

static void publish(task *self, const task_report *report) {
  const executor_context *shared = &self->rules->shared;
  size_t snapshots = report->progress.snapshots;
  run_flush(self->run);
  /* A listener asks for a new snapshot at once, so it must be stored by then. */
  if (shared->feed->listeners > 0 && snapshots > self->announced_snapshots) recorder_sync(shared->recorder);
  self->announced_snapshots = snapshots;
  events_progress(
      shared->feed, (event_scope){self->job->id, self->job->sweep},
      &(progress_event){report->progress.share, report->seconds_left, snapshots, self->new_history});
  free(self->new_history);
  self->new_history = NULL;
  self->next_report = steady_time() + REPORT_SECONDS;
}

static ending out_of_time(task *self) {
  buffer cause = {0};
  buffer_format(&cause, "The job reached this server's limit on run time, %s.",
                duration_text(self->rules->time_limit).text);
  ending end = run_abandon(self->run, FAILED, buffer_text(&cause));
  buffer_free(&cause);
  return end;
}

task_report task_work(task *self, double seconds, int threads) {
  task_report report = self->run ? (task_report){.state = TASK_GOES_ON} : load(self);
  if (report.state != TASK_GOES_ON) return report;
  self->deadline = steady_time() + self->rules->time_limit - run_progress_of(self->run).solve_seconds;
  if (!run_advance(self->run, fmin(seconds, self->interval), threads)) {
    self->wants_history = false;
    return (task_report){.state = TASK_ENDED, .ending = run_finish(self->run)};
  }
  if (steady_time() > self->deadline) return (task_report){.state = TASK_ENDED, .ending = out_of_time(self)};

  run_progress now = report.progress = run_progress_of(self->run);
  report.seconds_left = now.share > 0 ? run_seconds_left(&now) : self->job->seconds;
  self->wants_history = true;
  report.checkpointed = checkpoint_is_due(self, &now) && task_save(self);
  if (steady_time() >= self->next_report) publish(self, &report);
  return report;
}

ending task_cancel(task *self) {
  return self && self->run ? run_abandon(self->run, CANCELLED, "Cancelled on request.")
                           : ending_plain(CANCELLED, "Cancelled on request.");
}
