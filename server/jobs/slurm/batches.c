/* Groups jobs into batches. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/store/jobs.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

batch *find_batch(const cluster *self, const char *name) {
  batch *group = self->batches;
  while (group && strcmp(group->name.text, name) != 0) group = group->next;
  return group;
}

void set_phase(remote *job, slurm_phase phase) {
  if (phase == job->phase) return;
  job->phase = phase;
  job->phase_since = steady_time();
  if (!job->stalled) job->next_look = 0;
}

static batch *add_batch(cluster *self, const char *name, bool is_array) {
  batch *group = calloc(1, sizeof *group), **end = &self->batches;
  if (!group) return NULL;
  snprintf(group->name.text, sizeof group->name.text, "%s", name);
  group->is_array = is_array;
  while (*end) end = &(*end)->next;
  return *end = group;
}

static void drop_if_empty(cluster *self, batch *group, bool tidy) {
  if (!group || group->members > 0) return;
  batch **link = &self->batches;
  while (*link != group) link = &(*link)->next;
  *link = group->next;
  if (tidy) folder_remove_batch(&self->folder, group->name.text);
  free(group->tasks);
  free(group->rejection);
  free(group);
}

static bool join(batch *group, remote *job, size_t task) {
  if (task >= group->count) {
    remote **tasks = reallocarray(group->tasks, task + 1, sizeof(remote *));
    if (!tasks) return false;
    group->tasks = tasks;
    while (group->count <= task) tasks[group->count++] = NULL;
  }
  group->tasks[task] = job;
  group->members++;
  job->batch = group;
  job->task = task;
  return true;
}

static void leave(remote *job) {
  job->batch->tasks[job->task] = NULL;
  job->batch->members--;
  job->batch = NULL;
}

void release_job(cluster *self, remote *job, bool tidy) {
  batch *group = job->batch;
  if (group && tidy) folder_remove_task(&self->folder, group->name.text, job->task);
  if (group) leave(job);
  drop_if_empty(self, group, tidy);
  ending_free(&job->ending);
  free(job);
}

static bool rejoin(cluster *self, remote *job, const stored_job *stored) {
  batch *group = find_batch(self, stored->slurm_batch);
  if (!group) group = add_batch(self, stored->slurm_batch, job->sweep != 0);
  if (!group || !join(group, job, (size_t)stored->slurm_task)) {
    drop_if_empty(self, group, false);
    return false;
  }
  group->slurm_id = stored->slurm_id;
  group->id_stored = group->slurm_id != 0;
  group->may_be_there = true;
  return true;
}

bool rejoin_batches(cluster *self) {
  for (remote *job = self->jobs; job; job = job->next) {
    if (!job->recovered || job->retired) continue;
    stored_job stored;
    job->recovered = store_get_job(self->shared.db, job->id, &stored) != STORE_OK ||
                     (stored.slurm_batch && !rejoin(self, job, &stored));
    stored_job_free(&stored);
    if (job->recovered) return false;
  }
  return true;
}

bool store_batch(const cluster *self, batch *group) {
  int64_t *ids = calloc(group->count + 1, sizeof *ids);
  for (size_t task = 0; ids && task < group->count; task++)
    ids[task] = group->tasks[task] ? group->tasks[task]->id : 0;
  bool stored = ids && store_assign_batch(self->shared.db, group->name.text, group->slurm_id, ids,
                                          group->count) == STORE_OK;
  group->id_stored = stored && group->slurm_id;
  free(ids);
  return stored;
}

static bool write_spec(cluster *self, const remote *job) {
  stored_job stored;
  if (store_get_job(self->shared.db, job->id, &stored) != STORE_OK)
    return fl_fail(&self->trouble, "the database cannot be read");
  bool written = folder_write_spec(&self->folder, job->batch->name.text, job->task, stored.spec) ||
                 fl_fail(&self->trouble, "the shared folder cannot be written: %s", strerror(errno));
  stored_job_free(&stored);
  return written;
}

static bool needs_batch(const remote *job) {
  return !job->batch && !job->cancelled_at && !job->retired;
}

/* From `first` and the jobs of its sweep that follow it. */
static bool form_batch(cluster *self, remote *first) {
  slurm_name name;
  snprintf(name.text, sizeof name.text, "%s-%" PRId64, self->instance.text, first->id);
  batch *group = add_batch(self, name.text, first->sweep != 0 && self->largest_array > 0);
  if (!group) return fl_fail(&self->trouble, "the server is out of memory");
  bool formed = true;
  size_t room = group->is_array ? self->largest_array : 1;
  for (remote *job = first; formed && job && job->sweep == first->sweep && group->count < room;
       job = job->next)
    if (needs_batch(job)) formed = join(group, job, group->count) && write_spec(self, job);
  if (formed && (store_batch(self, group) || fl_fail(&self->trouble, "the database cannot be written")))
    return true;
  for (size_t task = 0; task < group->count; task++) leave(group->tasks[task]);
  drop_if_empty(self, group, true);
  return false;
}

void form_batches(cluster *self) {
  for (remote *job = self->jobs; job; job = job->next)
    if (needs_batch(job) && !form_batch(self, job)) return;
}
