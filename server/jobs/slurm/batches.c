/* Which batch each job is in. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/store/jobs.h"
#include "server/store/saved_states.h"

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

slurm_address address_of(const remote *job) {
  return (slurm_address){job->batch->slurm_id, job->batch->is_array, job->task};
}

slurm_name address_text(slurm_address address) {
  slurm_name id;
  snprintf(id.text, sizeof id.text, address.in_array ? "%" PRId64 "_%zu" : "%" PRId64, address.id,
           address.task);
  return id;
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

static bool make_room(batch *group, size_t task) {
  if (task < group->count) return true;
  remote **tasks = reallocarray(group->tasks, task + 1, sizeof(remote *));
  if (!tasks) return false;
  group->tasks = tasks;
  while (group->count <= task) tasks[group->count++] = NULL;
  return true;
}

static void join(const cluster *self, batch *group, remote *job, size_t task) {
  group->tasks[task] = job;
  group->members++;
  job->batch = group;
  job->task = task;
  job->needs_batch = false;
  cover_request(self, group, job);
}

static void leave(cluster *self, remote *job, bool tidy) {
  batch *group = job->batch;
  if (!group) return;
  if (tidy) folder_remove_task(&self->folder, group->name.text, job->task);
  group->tasks[job->task] = NULL;
  group->members--;
  job->batch = NULL;
  drop_if_empty(self, group, tidy);
}

void withdraw_job(cluster *self, remote *job) {
  folder_withdraw_spec(&self->folder, job->batch->name.text, job->task);
  job->needs_batch = true;
  self->has_strays = true;
}

void release_job(cluster *self, remote *job, bool tidy) {
  leave(self, job, tidy);
  turns_leave(&self->turns, job->group);
  ending_free(&job->ending);
  free(job);
}

static bool rejoin(cluster *self, remote *job, const stored_job *stored) {
  size_t task = (size_t)stored->slurm_task;
  batch *group = find_batch(self, stored->slurm_batch);
  if (!group) group = add_batch(self, stored->slurm_batch, job->sweep != 0);
  if (!group || !make_room(group, task)) {
    drop_if_empty(self, group, false);
    return false;
  }
  measure_job(job, stored->spec);
  join(self, group, job, task);
  job->needs_batch = folder_has(&self->folder, group->name.text, task, "withdrawn");
  group->slurm_id = stored->slurm_id;
  group->id_stored = group->slurm_id != 0;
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

bool is_ready(const remote *job) {
  return job->needs_batch && job->caught_up && !job->cancelled_at && !job->ending_posted && !job->retired;
}

static batch *add_numbered_batch(cluster *self, bool is_array) {
  int64_t number = 0;
  if (store_number_batch(self->shared.db, &number) != STORE_OK)
    return fl_fail(&self->trouble, "the database cannot be written"), NULL;
  if (!folder_write_last_batch(&self->folder, number)) return blame_folder(self), NULL;
  slurm_name name;
  snprintf(name.text, sizeof name.text, "%.40s-%" PRId64, self->folder.instance.text, number);
  batch *group = add_batch(self, name.text, is_array);
  if (!group) fl_fail(&self->trouble, "the server is out of memory");
  return group;
}

/* The tasks of an array all get the same number of cores. */
static bool fits(const cluster *self, const batch *group, const remote *job) {
  return group->count == 0 || !job->useful_threads ||
         request_for(self, job).cores == request_for(self, group->tasks[0]).cores;
}

/* Writes nothing for a job that continues no other. */
static bool write_initial_state(cluster *self, const batch *group, size_t task, const remote *job) {
  saved_state state;
  store_status status = store_load_initial_state(self->shared.db, job->id, &state);
  bool done = status == STORE_MISSING;
  if (status == STORE_OK)
    done = folder_write_initial_state(&self->folder, group->name.text, task, &state) || blame_folder(self);
  else if (!done)
    fl_fail(&self->trouble, "the database cannot be read");
  saved_state_free(&state);
  return done;
}

/* Writes the files of the batch's next task, and lists the job there if that went well. The job is not moved
 * yet. */
static bool add_task(cluster *self, batch *group, remote *job, const char *spec) {
  size_t task = group->count;
  if (!folder_write_spec(&self->folder, group->name.text, task, spec)) return blame_folder(self);
  if (!write_initial_state(self, group, task, job)) return false;
  if (!pass_checkpoint(self, job, group->name.text, task)) {
    folder_remove_task(&self->folder, group->name.text, task);
    job->caught_up = false;
    job->next_look = steady_time() + 2 * RETRY_SECONDS; /* so that other jobs get their turn */
    return true;
  }
  if (!make_room(group, task)) return fl_fail(&self->trouble, "the server is out of memory");
  group->tasks[task] = job;
  return true;
}

static bool add_task_if_it_fits(cluster *self, batch *group, remote *job) {
  if (!is_ready(job) || !fits(self, group, job)) return true;
  stored_job stored;
  if (store_get_job(self->shared.db, job->id, &stored) != STORE_OK)
    return fl_fail(&self->trouble, "the database cannot be read");
  if (!job->useful_threads) measure_job(job, stored.spec);
  bool is_sound = !fits(self, group, job) || add_task(self, group, job, stored.spec);
  stored_job_free(&stored);
  return is_sound;
}

static void move_job(cluster *self, batch *group, size_t task) {
  remote *job = group->tasks[task];
  leave(self, job, true);
  join(self, group, job, task);
  forget_journal(job);
  set_phase(job, UNLISTED);
  job->state[0] = job->reason[0] = job->node[0] = '\0';
}

batch *form_batch(cluster *self, remote *first) {
  batch *group = add_numbered_batch(self, first->sweep != 0 && self->site.array_tasks > 0);
  if (!group) return NULL;
  size_t room = self->array_room < self->site.array_tasks ? self->array_room : self->site.array_tasks;
  if (!group->is_array) room = 1;
  bool is_sound = true;
  for (remote *job = first; is_sound && job && job->sweep == first->sweep && group->count < room;
       job = job->next)
    if (job->group == first->group) is_sound = add_task_if_it_fits(self, group, job);
  if (!is_sound || group->count == 0 ||
      !(store_batch(self, group) || fl_fail(&self->trouble, "the database cannot be written"))) {
    drop_if_empty(self, group, true);
    return NULL;
  }
  for (size_t task = 0; task < group->count; task++) move_job(self, group, task);
  return group;
}
