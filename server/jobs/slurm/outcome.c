/* What becomes of a job whose run is over: it ends, or it goes on in another batch. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/result/checkpoint_file.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_RUNS_WITHOUT_CHECKPOINT = 3 };

#define OWN_ENDING_SECONDS 0.6    /* for a cancelled run to write its own ending */
#define FILES_APPEAR_SECONDS 75.0 /* NFS may deny for a minute that a new file exists */

/* By a signal, or because its spec was gone. */
static bool was_stopped(const remote *job) {
  return job->has_ending && job->ending.status == CANCELLED;
}

static bool ended_as(const remote *job, const char *state) {
  return job->phase == OVER && strcmp(job->state, state) == 0;
}

/* A `cause` goes before the run's own message, which tells where it stopped. */
static void end_job(const cluster *self, remote *job, job_status status, const char *cause) {
  ending end = job->ending;
  end.provenance = print_provenance(job);
  free(job->ending.provenance);
  job->ending = (ending){0};
  end.status = status;
  end.progress = fmax(end.progress, job->progress);
  if (cause) {
    buffer message = {0};
    buffer_add(&message, cause);
    if (end.message) buffer_format(&message, " %s", end.message + strspn(end.message, " "));
    free(end.message);
    end.message = buffer_take(&message);
  }
  job->ending_posted = true;
  post_update(self, job, (job_update){.kind = UPDATE_END, .ending = end});
}

static void end_with_buffer(const cluster *self, remote *job, job_status status, buffer *cause) {
  end_job(self, job, status, buffer_text(cause));
  buffer_free(cause);
}

static void describe_slurms_ending(const remote *job, const fl_error *log_end, buffer *text) {
  if (job->phase == VANISHED)
    buffer_add(text, "Slurm no longer knows the job, and it left no result");
  else
    buffer_format(text, "Slurm ended the job: %s", job->state);
  if (job->phase == OVER && strcmp(job->reason, "None") != 0) buffer_format(text, " (%s)", job->reason);
  buffer_add(text, ".");
  if (*log_end->message) buffer_format(text, " Its log ends with \"%s\".", log_end->message);
}

/* Preemption is never the job's fault, so it does not count against it. */
static void note_checkpoint(const cluster *self, remote *job) {
  checkpoint_file last = {0};
  checkpoint_file_peek(task_path(&self->folder, job->batch->name.text, job->task, "journal").text, &last);
  if (last.saved && last.saved->solve_seconds > job->solved_seconds) {
    job->solved_seconds = last.saved->solve_seconds;
    job->runs_without_checkpoint = 0;
  } else if (!ended_as(job, "PREEMPTED")) {
    job->runs_without_checkpoint++;
  }
  free(last.saved);
}

static void go_on_if_allowed(cluster *self, remote *job, const fl_error *log_end) {
  note_checkpoint(self, job);
  buffer cause = {0};
  if (job->solved_seconds >= self->time_limit) {
    buffer_format(&cause, "The job reached this server's limit on run time, %s.",
                  duration_text(self->time_limit).text);
    end_with_buffer(self, job, FAILED, &cause);
  } else if (job->runs_without_checkpoint >= MOST_RUNS_WITHOUT_CHECKPOINT) {
    describe_slurms_ending(job, log_end, &cause);
    buffer_format(&cause, " %d runs in a row reached no checkpoint, so it is not tried again.",
                  MOST_RUNS_WITHOUT_CHECKPOINT);
    end_with_buffer(self, job, FAILED, &cause);
  } else {
    snprintf(job->interruption, sizeof job->interruption, "%s",
             job->phase == OVER ? job->state : "an interruption");
    log_line("slurm: job %" PRId64 " is submitted again after %s", job->id, job->interruption);
    if (isfinite(job->seconds_left)) job->seconds = job->seconds_left;
    withdraw_job(self, job);
  }
}

/* Once Slurm has forgotten a job, only the last line that it wrote into the log tells scancel from a time
 * limit. */
static bool was_cancelled_in_slurm(const remote *job, const fl_error *log_end, bool left_files) {
  if (job->phase == OVER) return ended_as(job, "CANCELLED");
  if (!left_files) return job->was_pending;
  return strstr(log_end->message, " CANCELLED AT ") && !strstr(log_end->message, " DUE TO ");
}

/* A run that stops within the grace time of a preemption may count as FAILED. */
static bool was_interrupted(const remote *job) {
  if (job->phase == VANISHED) return job->started;
  return match_name(job->state, NAMES("TIMEOUT", "PREEMPTED", "NODE_FAIL", "BOOT_FAIL")) != NO_CHOICE ||
         (ended_as(job, "FAILED") && was_stopped(job));
}

static void act_on_slurms_ending(cluster *self, remote *job) {
  fl_error log_end;
  bool left_files =
      folder_last_log_line(&self->folder, job->batch->name.text, job->task, &log_end) || job->started;
  bool may_have_run =
      job->phase == VANISHED || ended_as(job, "COMPLETED") || strcmp(job->reason, "NonZeroExitCode") == 0;
  buffer cause = {0};
  if (was_cancelled_in_slurm(job, &log_end, left_files)) {
    buffer_format(&cause, "Slurm ended the job: CANCELLED%s.", left_files ? "" : " before it started");
    end_with_buffer(self, job, CANCELLED, &cause);
  } else if (was_interrupted(job)) {
    go_on_if_allowed(self, job, &log_end);
  } else if (left_files || !may_have_run || steady_time() - job->phase_since >= FILES_APPEAR_SECONDS) {
    describe_slurms_ending(job, &log_end, &cause);
    if (!left_files) buffer_add(&cause, " Check that the nodes can write to the shared folder.");
    end_with_buffer(self, job, FAILED, &cause);
  }
}

static void act_on_listing(cluster *self, remote *job) {
  const char *name = job->batch->name.text;
  if (job->phase == REJECTED) {
    buffer cause = {0};
    buffer_format(&cause, "Slurm rejected the job: %s", job->batch->rejection ? job->batch->rejection : "");
    end_with_buffer(self, job, FAILED, &cause);
  } else if (!folder_owns(&self->folder, name)) {
    withdraw_job(self, job); /* whatever ended the original's run says nothing of this copy's job */
  } else if (was_stopped(job) && !folder_has(&self->folder, name, job->task, "json")) {
    end_job(self, job, CANCELLED,
            "Cancelled on request."); /* of a server that died before it could store that */
  } else {
    act_on_slurms_ending(self, job);
  }
}

void act_on_outcome(cluster *self, remote *job) {
  if (job->has_ending && !was_stopped(job)) {
    end_job(self, job, job->ending.status, NULL);
  } else if (job->cancelled_at) {
    if (!job->started || job->has_ending || steady_time() - job->cancelled_at > OWN_ENDING_SECONDS)
      end_job(self, job, CANCELLED, "Cancelled on request.");
  } else if (!job->needs_batch && job->phase >= OVER) {
    act_on_listing(self, job);
  }
}
