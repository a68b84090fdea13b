/* The executor's interface and its thread. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROUND_SECONDS 0.2
#define BUSY_ROUND_SECONDS 0.02 /* while a command runs */

/* What `explain` needs, copied under the lock. */
typedef struct {
  active_job *next_in_inbox;
  slurm_phase phase;
  bool stalled, is_running;
  char state[32], reason[96], interruption[32];
  slurm_address address;
} slurm_job_data;

static void take_inbox(cluster *self) {
  while (self->inbox) {
    const active_job *job = self->inbox;
    remote *added = calloc(1, sizeof *added);
    job_group *group = added ? turns_join(&self->turns, job->owner, job->sweep) : NULL;
    if (!group) {
      free(added);
      return;
    }
    *added = (remote){.id = job->id,
                      .group = group,
                      .needs_batch = true,
                      .progress = job->progress,
                      .sweep = job->sweep,
                      .seconds = job->seconds,
                      .bytes = job->bytes,
                      .recovered = job->recovered,
                      .seconds_left = NAN};
    *self->jobs_end = added;
    self->jobs_end = &added->next;
    self->inbox = ((slurm_job_data *)job->executor_data)->next_in_inbox;
  }
  self->inbox_end = &self->inbox;
}

static void exchange(cluster *self, remote *job, active_job *active) {
  slurm_job_data *data = active->executor_data;
  if (active->attempt != job->attempt) restart_following(job, active->attempt);
  if (job->stalled && self->room_made) {
    job->stalled = false;
    job->next_look = 0;
  }
  if (job->stalled) self->stalled_job = job->id;
  if (active->cancelled && !job->cancelled_at) {
    job->cancelled_at = steady_time();
    self->has_strays = true;
    self->next_listing = 0;
  }
  active->progress = job->progress;
  active->seconds_left = job->seconds_left;
  data->phase = job->phase;
  data->stalled = job->stalled;
  data->is_running = job->started && !job->needs_batch;
  memcpy(data->state, job->state, sizeof data->state);
  memcpy(data->reason, job->reason, sizeof data->reason);
  memcpy(data->interruption, job->interruption, sizeof data->interruption);
  data->address = job->needs_batch ? (slurm_address){0} : address_of(job);
}

/* Returns the number of jobs. */
static size_t sync_with_job_table(cluster *self) {
  size_t count = 0;
  take_inbox(self);
  self->stalled_job = 0;
  for (remote *job = self->jobs; job; job = job->next, count++) {
    active_job *active = job_table_find(self->shared.jobs, job->id);
    job->retired = !active;
    if (active) exchange(self, job, active);
  }
  self->room_made = false;
  self->trouble_shown = self->trouble;
  self->refusal_shown = self->refusal;
  return count;
}

/* A job that has ended well is kept until Slurm agrees, so that it is not taken for a stray. */
static void release_retired(cluster *self) {
  remote **link = &self->jobs;
  while (*link) {
    remote *job = *link;
    if (job->retired && (job->cancelled_at || job->needs_batch || job->phase >= OVER)) {
      *link = job->next;
      self->has_strays |= job->batch && job->phase < OVER;
      release_job(self, job, true);
    } else {
      link = &job->next;
    }
  }
  self->jobs_end = link;
}

static void do_round(cluster *self, size_t job_count) {
  if (!rejoin_batches(self)) return;
  if (!self->folder.claimed) claim_instance(self);
  release_retired(self);
  for (remote *job = self->jobs; job; job = job->next) follow_job(self, job, job_count);
  if (self->folder.claimed) talk_to_slurm(self);
}

static void *work(void *context) {
  cluster *self = context;
  pthread_mutex_t *lock = &self->shared.jobs->lock;
  pthread_mutex_lock(lock);
  while (!self->stopping) {
    if (self->resumed) {
      size_t job_count = sync_with_job_table(self);
      pthread_mutex_unlock(lock);
      do_round(self, job_count);
      pthread_mutex_lock(lock);
    }
    if (!self->stopping)
      wait_until(&self->changed, lock,
                 steady_time() + (self->call.child ? BUSY_ROUND_SECONDS : ROUND_SECONDS));
  }
  pthread_mutex_unlock(lock);
  return NULL;
}

static void wake(executor *base, active_job *job) {
  (void)job;
  pthread_cond_signal(&((cluster *)base)->changed);
}

static void add(executor *base, active_job *job) {
  cluster *self = (cluster *)base;
  *self->inbox_end = job;
  self->inbox_end = &((slurm_job_data *)job->executor_data)->next_in_inbox;
  wake(base, job);
}

static void room_made(executor *base) {
  cluster *self = (cluster *)base;
  self->room_made = true;
  self->stalled_job = 0;
}

static int64_t stalled_job(executor *base) {
  return ((cluster *)base)->stalled_job;
}

static void explain_wait(const cluster *self, const slurm_job_data *data, buffer *reason) {
  slurm_name id = address_text(data->address);
  if (*self->trouble_shown.message)
    buffer_format(reason, "Waiting for Slurm: %s.", self->trouble_shown.message);
  else if (!data->address.id && *self->refusal_shown.message)
    buffer_format(reason, "Waiting for Slurm: it takes no more jobs for now (%s).",
                  self->refusal_shown.message);
  else if (!data->address.id)
    buffer_add(reason, "It is being handed to Slurm.");
  else if (data->phase == PENDING)
    buffer_format(reason, "Slurm job %s is PENDING: %s.", id.text, data->reason);
  else
    buffer_format(reason, "Slurm job %s is %s.", id.text, *data->state ? data->state : "submitted");
  if (*data->interruption) buffer_format(reason, " It goes on after %s.", data->interruption);
}

static void explain(executor *base, const active_job *job, buffer *reason) {
  const slurm_job_data *data = job->executor_data;
  if (data->stalled)
    buffer_add(reason, no_room_reason(job));
  else if (!data->is_running || strcmp(data->state, "SUSPENDED") == 0)
    explain_wait((cluster *)base, data, reason);
}

/* The jobs go on in Slurm. */
static void stop(executor *base) {
  cluster *self = (cluster *)base;
  pthread_mutex_lock(&self->shared.jobs->lock);
  self->stopping = true;
  pthread_cond_signal(&self->changed);
  pthread_mutex_unlock(&self->shared.jobs->lock);
  pthread_join(self->thread, NULL);
}

static void free_cluster(executor *base) {
  cluster *self = (cluster *)base;
  command_free(&self->call);
  command_free(&self->strays);
  for (remote *job = self->jobs, *next = NULL; job; job = next) {
    next = job->next;
    release_job(self, job, false);
  }
  folder_close(&self->folder);
  pthread_cond_destroy(&self->changed);
  free(self);
}

static bool prepare(cluster *self, fl_error *error) {
  for (const char *const *name = NAMES("sbatch", "squeue", "scancel", "scontrol"); *name; name++)
    if (!command_exists(*name))
      return fl_fail(error, "--slurm-dir needs %s on the PATH; on Debian it is in slurm-client", *name);
  return folder_open(&self->folder, self->options.folder, error) &&
         (pthread_create(&self->thread, NULL, work, self) == 0 ||
          fl_fail(error, "cannot start a thread for Slurm"));
}

executor *slurm_start(const executor_context *shared, const slurm_options *options, double time_limit,
                      fl_error *error) {
  cluster *self = calloc(1, sizeof *self);
  if (!self) return fl_fail(error, "out of memory"), NULL;
  self->base = (executor){
      sizeof(slurm_job_data), add, wake, wake, room_made, explain, stalled_job, stop, free_cluster};
  self->shared = *shared;
  self->options = *options;
  self->time_limit = time_limit;
  self->folder.lock = -1;
  self->inbox_end = &self->inbox;
  self->jobs_end = &self->jobs;
  self->site = site_read_config("");
  self->next_survey = ASK_CONFIG;
  self->array_room = SIZE_MAX;
  self->has_strays = true; /* the server before may have left some */
  self->last_listing = -INFINITY;
  condition_init(&self->changed);
  if (prepare(self, error)) return &self->base;
  free_cluster(&self->base);
  return NULL;
}

void slurm_resume(executor *base) {
  cluster *self = (cluster *)base;
  pthread_mutex_lock(&self->shared.jobs->lock);
  self->resumed = true;
  pthread_cond_signal(&self->changed);
  pthread_mutex_unlock(&self->shared.jobs->lock);
}
