/* What squeue says of this database's jobs. A live Slurm job that no job wants any more is a stray, and is
 * cancelled; so a cancellation also reaches Slurm after a restart or an outage. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STRAYS_AT_ONCE = 2000 };
enum { ID, ARRAY_ID, TASK, STATE, NODES, NAME, REASON, FIELDS };

/* Slurm remembers a job for a while after it ended (MinJobAge, 300 s unless set). */
#define SURELY_REMEMBERED_SECONDS 60.0

void ask_for_listing(cluster *self) {
  for (const char *const *word = NAMES("squeue", "--me", "--all", "--array", "--noheader", "--states=all",
                                       "--format=%i|%F|%K|%T|%N|%j|%r");
       *word; word++)
    command_add(&self->call, "%s", *word);
}

static slurm_phase phase_of(const char *state) {
  const char *const *final = NAMES("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL",
                                   "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT");
  return match_name(state, final) != NO_CHOICE ? OVER : strcmp(state, "PENDING") == 0 ? PENDING : ACTIVE;
}

static void note_stray(cluster *self, const char *id) {
  self->has_strays = true;
  if (self->strays.word_count == 0) {
    command_add(&self->strays, "scancel");
    command_add(&self->strays, "--quiet");
  }
  if (self->strays.word_count < MOST_STRAYS_AT_ONCE) command_add(&self->strays, "%s", id);
}

static void read_line(cluster *self, char *line) {
  char *field[FIELDS];
  for (int i = 0; i < FIELDS; i++) field[i] = strsep(&line, i == REASON ? "" : "|");
  size_t prefix = strlen(self->instance.text);
  if (!field[REASON] || strncmp(field[NAME], self->instance.text, prefix) != 0) return;
  batch *group = find_batch(self, field[NAME]);
  int64_t id = strtoll(field[ARRAY_ID], NULL, 10);
  size_t task = strtoul(field[TASK], NULL, 10); /* N/A outside an array */
  if (group && !group->slurm_id) group->slurm_id = id;
  remote *job = group && group->slurm_id == id && task < group->count ? group->tasks[task] : NULL;

  slurm_phase phase = phase_of(field[STATE]);
  if ((!job || job->cancelled_at) && phase != OVER && strcmp(field[STATE], "COMPLETING") != 0)
    note_stray(self, field[ID]);
  if (!job) return;
  if (phase != job->phase) self->listing_interval = 0;
  set_phase(job, phase);
  job->listed = true;
  snprintf(job->state, sizeof job->state, "%s", field[STATE]);
  snprintf(job->reason, sizeof job->reason, "%s", field[REASON]);
  if (*field[NODES]) snprintf(job->node, sizeof job->node, "%s", field[NODES]);
}

void read_listing(cluster *self, char *text) {
  bool recent = steady_time() - self->last_listing < SURELY_REMEMBERED_SECONDS;
  self->last_listing = steady_time();
  self->has_strays = false;
  for (char *line; (line = strsep(&text, "\n"));) read_line(self, line);
  for (remote *job = self->jobs; job; job = job->next) {
    bool submitted = job->batch && (job->batch->slurm_id || job->started);
    if (submitted && !job->listed && job->phase < OVER) {
      /* A pending task of an array leaves no record when it is cancelled. */
      job->was_pending = recent && job->phase != ACTIVE && !job->started;
      set_phase(job, VANISHED);
    }
    job->listed = false;
  }
  for (batch *group = self->batches; group; group = group->next) group->may_be_there = false;
}
