#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/result/journal.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BYTES_AT_ONCE = 16 << 20, WAITING_LOOKS_PER_SECOND = 100 };

#define LOOK_SECONDS 0.25
#define LAST_WORDS_SECONDS 0.6    /* for a cancelled run to write its own ending */
#define FILES_APPEAR_SECONDS 75.0 /* NFS may deny for a minute that a new file exists */
#define RETRY_SECONDS 10.0        /* when the database is full */

slurm_name slurm_job_id(const remote *job) {
  slurm_name id;
  snprintf(id.text, sizeof id.text, job->batch->is_array ? "%" PRId64 "_%zu" : "%" PRId64,
           job->batch->slurm_id, job->task);
  return id;
}

static void post(const cluster *self, const remote *job, job_update update) {
  update.job = job->id;
  update.attempt = job->attempt;
  recorder_post(self->shared.recorder, update);
}

static char *print_provenance(const remote *job) {
  buffer out = {0};
  buffer_add(&out, "{");
  json_members(&out, job->ending.provenance);
  if (job->batch && job->batch->slurm_id) json_string(&out, "slurm_job", slurm_job_id(job).text);
  if (*job->node) json_string(&out, "node", job->node);
  buffer_add(&out, "}");
  if (out.length > 2) return buffer_take(&out);
  buffer_free(&out);
  return NULL;
}

static void take_record(const cluster *self, remote *job, const journal_record *record, char **history) {
  if (record->kind == RECORD_START) {
    job->started = true;
    if (!job->batch->slurm_id) job->batch->slurm_id = record->start.slurm_id;
    snprintf(job->node, sizeof job->node, "%s", record->start.node);
    post(self, job, (job_update){.kind = UPDATE_RESET});
    post(self, job, (job_update){.kind = UPDATE_START, .ending.provenance = print_provenance(job)});
  } else if (record->kind == RECORD_CHUNK) {
    if (record->rows->series == SERIES_HISTORY) {
      free(*history);
      *history = events_sample_history(self->shared.feed, record->rows);
    }
    post(self, job, (job_update){.kind = UPDATE_CHUNK, .rows = record->rows});
  } else if (record->kind == RECORD_PROGRESS) {
    job->progress = record->progress;
    job->seconds_left = record->seconds_left;
  } else {
    job->ending = record->ending;
    job->has_ending = true;
  }
}

/* Returns whether it has read all that is there. */
static bool read_journal(const cluster *self, remote *job) {
  int file = job->batch && !job->has_ending
                 ? open(task_path(&self->folder, job->batch->name.text, job->task, "journal").text,
                        O_RDONLY | O_CLOEXEC)
                 : -1;
  if (file < 0) return true;
  off_t limit = job->offset + BYTES_AT_ONCE;
  double progress_before = job->progress;
  char *history = NULL;
  for (journal_record record;
       !job->has_ending && job->offset < limit && journal_read(file, &job->offset, &record);)
    take_record(self, job, &record, &history);
  close(file);
  if (job->progress != progress_before)
    events_progress(self->shared.feed, (event_scope){job->id, job->sweep}, job->progress, job->seconds_left,
                    history);
  free(history);
  return job->offset < limit;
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
    buffer_format(&message, "%s%s", cause, end.message && *end.message == ' ' ? end.message : "");
    free(end.message);
    end.message = buffer_take(&message);
  }
  job->ending_posted = true;
  post(self, job, (job_update){.kind = UPDATE_END, .ending = end});
}

static void end_for_slurms_reason(const cluster *self, remote *job) {
  fl_error last;
  bool left_files = folder_last_words(&self->folder, job->batch->name.text, job->task, &last) || job->started;
  bool cancelled =
      job->phase == OVER ? strcmp(job->state, "CANCELLED") == 0 : job->was_pending && !left_files;
  bool may_have_run = job->phase == VANISHED || strcmp(job->state, "COMPLETED") == 0 ||
                      strcmp(job->reason, "NonZeroExitCode") == 0;
  if (!cancelled && !left_files && may_have_run && steady_time() - job->phase_since < FILES_APPEAR_SECONDS)
    return;

  buffer cause = {0};
  if (job->phase == VANISHED)
    buffer_add(&cause, cancelled ? "Slurm ended the job: CANCELLED before it started"
                                 : "Slurm no longer knows the job, and it left no result");
  else
    buffer_format(&cause, "Slurm ended the job: %s", job->state);
  if (job->phase == OVER && !cancelled && strcmp(job->reason, "None") != 0)
    buffer_format(&cause, " (%s)", job->reason);
  buffer_add(&cause, ".");
  if (*last.message) buffer_format(&cause, " Its log ends with \"%s\".", last.message);
  if (!left_files && !cancelled) buffer_add(&cause, " Check that the nodes can write to the shared folder.");
  end_job(self, job, cancelled ? CANCELLED : FAILED, buffer_text(&cause));
  buffer_free(&cause);
}

static void end_if_certain(cluster *self, remote *job) {
  /* A run that a signal ended gives no cause of its own. */
  const char *own_cause = job->ending.message;
  if (job->has_ending && (job->ending.status != CANCELLED || (own_cause && *own_cause > ' '))) {
    end_job(self, job, job->ending.status, NULL);
  } else if (job->cancelled_at) {
    if (!job->started || job->has_ending || steady_time() - job->cancelled_at > LAST_WORDS_SECONDS)
      end_job(self, job, CANCELLED, "Cancelled on request.");
  } else if (!job->batch) {
    return;
  } else if (job->phase == REJECTED) {
    buffer cause = {0};
    buffer_format(&cause, "Slurm rejected the job: %s", job->batch->rejection ? job->batch->rejection : "");
    end_job(self, job, FAILED, buffer_text(&cause));
    buffer_free(&cause);
  } else if (job->phase >= OVER) {
    end_for_slurms_reason(self, job);
  } else if (job->has_ending) {
    self->next_listing = fmin(self->next_listing, steady_time() + 1);
  }
}

void follow_job(cluster *self, remote *job, size_t job_count) {
  if (job->ending_posted || job->retired || (!job->cancelled_at && steady_time() < job->next_look)) return;
  if (job->cancelled_at && job->batch)
    unlink(task_path(&self->folder, job->batch->name.text, job->task, "json").text);
  /* If its output did not fit, a cancelled job does without. */
  bool caught_up = (job->cancelled_at && job->stalled) || read_journal(self, job);
  job->stalled = false;
  double interval = job->started || job->phase >= ACTIVE
                        ? LOOK_SECONDS
                        : fmax(LOOK_SECONDS, (double)job_count / WAITING_LOOKS_PER_SECOND);
  job->next_look = caught_up ? steady_time() + interval : 0;
  if (caught_up) end_if_certain(self, job);
}

void restart_following(remote *job, unsigned attempt) {
  ending_free(&job->ending);
  job->attempt = attempt;
  job->offset = 0;
  job->started = job->has_ending = job->ending_posted = false;
  job->stalled = true;
  job->next_look = steady_time() + RETRY_SECONDS;
}
