/* Imports the journals that runs write into the shared folder. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/result/journal.h"
#include "server/store/jobs.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { BYTES_AT_ONCE = 16 << 20, WAITING_LOOKS_PER_SECOND = 100 };

#define LOOK_SECONDS 0.25
#define FULL_DATABASE_SECONDS 10.0 /* until the next try */

void post_update(const cluster *self, const remote *job, job_update update) {
  update.job = job->id;
  update.attempt = job->attempt;
  recorder_post(self->shared.recorder, update);
}

char *print_provenance(const remote *job) {
  buffer out = {0};
  buffer_add(&out, "{");
  json_members(&out, job->ending.provenance);
  if (job->batch && job->batch->slurm_id) json_string(&out, "slurm_job", address_text(address_of(job)).text);
  if (*job->node) json_string(&out, "node", job->node);
  buffer_add(&out, "}");
  if (out.length > 2) return buffer_take(&out);
  buffer_free(&out);
  return NULL;
}

/* A run that goes on from a checkpoint is followed only if the database holds exactly the output before that.
 */
static bool can_build_on(cluster *self, remote *job, const journal_start *start) {
  checkpoint lengths = {.history_rows = start->history_rows,
                        .snapshots = start->snapshots,
                        .snapshot_values = start->snapshot_values};
  output_match match = match_stored_output(self, job, &lengths);
  if (match == OUTPUT_MATCHES) {
    log_line("slurm: job %" PRId64 " goes on from its checkpoint", job->id);
  } else if (match == OUTPUT_DIFFERS) {
    job->journal_unusable = true;
    withdraw_job(self, job);
  }
  return match == OUTPUT_MATCHES;
}

static void take_start(cluster *self, remote *job, const journal_start *start) {
  if (start->history_rows == 0) {
    job->solved_seconds = 0;
    post_update(self, job, (job_update){.kind = UPDATE_RESET});
  } else if (!can_build_on(self, job, start)) {
    job->offset = 0;
    return;
  }
  job->started = true;
  if (!job->needs_batch) job->interruption[0] = '\0';
  job->imported[SERIES_HISTORY] = start->history_rows;
  job->imported[SERIES_SNAPSHOT_TIMES] = start->snapshots;
  job->imported[SERIES_SNAPSHOTS] = start->snapshot_values;
  if (!job->batch->slurm_id) job->batch->slurm_id = start->slurm_id;
  snprintf(job->node, sizeof job->node, "%s", start->node);
  post_update(self, job, (job_update){.kind = UPDATE_START, .ending.provenance = print_provenance(job)});
}

/* The columns' names are in the job's spec, which is read only if someone listens. */
static char *sample_history(const cluster *self, const remote *job, const chunk *rows) {
  stored_job stored;
  if (self->shared.feed->listeners == 0 || store_get_job(self->shared.db, job->id, &stored) != STORE_OK)
    return NULL;
  job_spec *spec = spec_reload(stored.spec, NULL);
  char *history = spec ? events_sample_history(self->shared.feed, &spec->problem, rows) : NULL;
  spec_free(spec);
  stored_job_free(&stored);
  return history;
}

static void take_record(cluster *self, remote *job, const journal_record *record, char **history) {
  if (record->kind == RECORD_START) {
    take_start(self, job, &record->start);
  } else if (record->kind == RECORD_CHUNK) {
    if (record->rows->series == SERIES_HISTORY) {
      free(*history);
      *history = sample_history(self, job, record->rows);
    }
    job->imported[record->rows->series] = record->rows->first + record->rows->count;
    post_update(self, job, (job_update){.kind = UPDATE_CHUNK, .rows = record->rows});
  } else if (record->kind == RECORD_PROGRESS) {
    job->progress = record->progress;
    job->seconds_left = record->seconds_left;
  } else {
    job->ending = record->ending;
    job->has_ending = true;
    list_soon(self);
  }
}

bool read_journal(cluster *self, remote *job) {
  if (!job->batch || job->has_ending || job->journal_unusable) return true;
  int file =
      open(task_path(&self->folder, job->batch->name.text, job->task, "journal").text, O_RDONLY | O_CLOEXEC);
  if (file < 0) return true;
  off_t limit = job->offset + BYTES_AT_ONCE;
  double progress_before = job->progress;
  size_t snapshots_before = job->imported[SERIES_SNAPSHOT_TIMES];
  char *history = NULL;
  for (journal_record record;
       !job->has_ending && job->offset < limit && journal_read(file, &job->offset, &record);) {
    take_record(self, job, &record, &history);
    if (!job->started) break; /* its first record was not accepted */
  }
  close(file);
  size_t snapshots = job->imported[SERIES_SNAPSHOT_TIMES];
  /* A listener asks for a new snapshot at once, so it must be stored by then. */
  if (self->shared.feed->listeners > 0 && snapshots > snapshots_before) recorder_sync(self->shared.recorder);
  if (job->progress != progress_before)
    events_progress(self->shared.feed, (event_scope){job->id, job->sweep},
                    &(progress_event){job->progress, job->seconds_left, snapshots, history});
  free(history);
  return job->offset < limit;
}

static double look_interval(const remote *job, size_t job_count) {
  if (!job->needs_batch && (job->started || job->phase >= ACTIVE)) return LOOK_SECONDS;
  return fmax(LOOK_SECONDS, (double)job_count / WAITING_LOOKS_PER_SECOND);
}

void follow_job(cluster *self, remote *job, size_t job_count) {
  if (job->ending_posted || job->retired || (!job->cancelled_at && steady_time() < job->next_look)) return;
  if (job->cancelled_at && job->batch) folder_remove_spec(&self->folder, job->batch->name.text, job->task);
  /* If its output did not fit, a cancelled job does without. */
  job->caught_up = (job->cancelled_at && job->stalled) || read_journal(self, job);
  job->stalled = false;
  job->next_look = job->caught_up ? steady_time() + look_interval(job, job_count) : 0;
  if (job->caught_up) act_on_outcome(self, job);
}

void forget_journal(remote *job) {
  ending_free(&job->ending);
  job->offset = 0;
  job->started = job->has_ending = job->ending_posted = job->journal_unusable = false;
}

void restart_following(remote *job, unsigned attempt) {
  forget_journal(job);
  job->attempt = attempt;
  job->caught_up = false;
  job->stalled = true;
  job->next_look = steady_time() + FULL_DATABASE_SECONDS;
}
