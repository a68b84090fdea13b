/* What squeue says of this database's jobs. A live Slurm job of this instance that no job wants any more is a
 * stray, and is cancelled; so a cancellation also reaches Slurm after a restart or an outage. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STRAYS_AT_ONCE = 2000 };
enum { ID, ARRAY_ID, TASK, STATE, NODES, NAME, REASON, FIELDS };

/* Listings come quickly after a change, and then ever more rarely, to spare the controller. */
#define SHORTEST_INTERVAL 0.5
#define LONGEST_INTERVAL 10.0
/* Until the scheduler has looked at it, a job that asks for too much time has the same reason as one that
 * asks for too many cores, PartitionConfig. */
#define REASON_SETTLES_SECONDS 10.0

void list_soon(cluster *self) {
  self->listing_interval = SHORTEST_INTERVAL;
  self->next_listing = fmin(self->next_listing, steady_time() + SHORTEST_INTERVAL);
}

void ask_for_listing(cluster *self) {
  self->listing_interval = fmin(fmax(1.1 * self->listing_interval, SHORTEST_INTERVAL), LONGEST_INTERVAL);
  self->next_listing = steady_time() + self->listing_interval;
  command_add_all(&self->call, NAMES("squeue", "--me", "--all", "--array", "--noheader", "--states=all",
                                     "--format=%i|%F|%K|%T|%N|%j|%r"));
}

/* REVOKED is no ending: it means that a sibling cluster of a federation runs the job. */
static slurm_phase phase_of(const char *state) {
  const char *const *final = NAMES("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL",
                                   "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT");
  if (match_name(state, final) != NO_CHOICE) return OVER;
  return strcmp(state, "PENDING") == 0 ? PENDING : ACTIVE;
}

static void note_stray(cluster *self, const char *id) {
  self->has_strays = true;
  if (self->strays.word_count == 0) command_add_all(&self->strays, NAMES("scancel", "--quiet"));
  if (self->strays.word_count < MOST_STRAYS_AT_ONCE) command_add(&self->strays, "%s", id);
}

static void change_phase(cluster *self, remote *job, slurm_phase phase) {
  if (phase == job->phase) return;
  self->listing_interval = 0;
  if (phase >= OVER) self->next_submission = 0; /* it has left room in the queue */
  set_phase(job, phase);
}

static remote *find_task(const cluster *self, char *const field[FIELDS]) {
  batch *group = find_batch(self, field[NAME]);
  int64_t id = strtoll(field[ARRAY_ID], NULL, 10);
  if (!group || (group->slurm_id && group->slurm_id != id)) return NULL;
  group->slurm_id = id;
  group->is_array = isdigit((unsigned char)*field[TASK]); /* it is N/A outside an array */
  size_t task = strtoul(field[TASK], NULL, 10);
  return task < group->count ? group->tasks[task] : NULL;
}

static void read_line(cluster *self, char *line) {
  char *field[FIELDS];
  for (int i = 0; i < FIELDS; i++) field[i] = strsep(&line, i == REASON ? "" : "|");
  if (!field[REASON]) return;
  remote *job = find_task(self, field);
  slurm_phase phase = phase_of(field[STATE]);
  bool is_wanted = job && !job->cancelled_at && !job->needs_batch;
  bool is_live = phase != OVER && strcmp(field[STATE], "COMPLETING") != 0;
  if (!is_wanted && is_live && folder_owns(&self->folder, field[NAME])) note_stray(self, field[ID]);
  if (!job) return;
  change_phase(self, job, phase);
  job->listed = true;
  snprintf(job->state, sizeof job->state, "%s", field[STATE]);
  snprintf(job->reason, sizeof job->reason, "%s", field[REASON]);
  if (*field[NODES]) snprintf(job->node, sizeof job->node, "%s", field[NODES]);
}

static void note_absence(cluster *self, remote *job, bool would_be_remembered) {
  if (!job->batch->slurm_id && !job->started) {
    withdraw_job(self, job); /* its sbatch did not get through */
    return;
  }
  /* A pending task of an array leaves no record when it is cancelled. */
  job->was_pending = would_be_remembered && job->phase != ACTIVE && !job->started;
  change_phase(self, job, VANISHED);
}

/* By default Slurm accepts a job that passes a limit, and leaves it pending for ever. A limit on the cores of
 * all jobs together only means that if none of them is running. */
static void withdraw_if_too_large(cluster *self, remote *job, bool others_run) {
  objection why = objection_in(job->reason);
  bool lacks_cores = why == OBJECTION_CORES || (why == OBJECTION_TOTAL_CORES && !others_run);
  bool is_settled = steady_time() - job->phase_since >= REASON_SETTLES_SECONDS;
  bool never_starts = why == OBJECTION_TIME || (lacks_cores && is_settled);
  if (!never_starts || !lower_request(self, job, why)) return;
  withdraw_job(self, job);
  list_soon(self);
}

void read_listing(cluster *self, char *text) {
  bool would_be_remembered = steady_time() - self->last_listing < self->site.remembered_seconds;
  self->last_listing = steady_time();
  self->has_strays = false;
  for (char *line; (line = strsep(&text, "\n"));) read_line(self, line);
  bool any_runs = false;
  for (const remote *job = self->jobs; job; job = job->next) any_runs |= job->listed && job->phase == ACTIVE;
  for (remote *job = self->jobs; job; job = job->next) {
    if (!job->needs_batch && job->phase < OVER) {
      if (!job->listed)
        note_absence(self, job, would_be_remembered);
      else if (job->phase == PENDING)
        withdraw_if_too_large(self, job, any_runs);
    }
    job->listed = false;
  }
}
