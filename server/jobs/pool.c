#include "server/jobs/pool.h"

#include "server/base/clock.h"
#include "server/jobs/scheduler.h"
#include "server/jobs/task.h"
#include "server/store/room.h"

#include <math.h>
#include <stdlib.h>

#define SLICE_SECONDS 0.05
/* One step of a huge job can outlast a slice by far. If no worker has come back for this long, a spare thread
 * serves cancellations and the shortest jobs. */
#define STUCK_SECONDS 0.25
#define NEGLIGIBLE_SHARE_OF_ROOM 0.1
#define RETRY_SECONDS 10.0 /* for jobs that wait for disk space */

typedef struct {
  queue_entry entry;
  task *task; /* while it is in memory */
  bool started;
  double promised_bytes; /* of room in the database, while it is in memory */
} pool_job;

typedef struct {
  executor base;
  task_rules rules;
  int workers, cores_in_use;
  scheduler scheduler;
  pthread_cond_t changed;
  atomic_bool stopping;
  double last_return, retry_at, worker_seconds;
  double promised_bytes; /* the sum over the jobs */
  int thread_count;
  pthread_t threads[];
} pool;

/* One worker's turn at a job. It copies what the worker needs to know after it has given up the lock. */
typedef struct {
  active_job *job;
  pool_job *local;
  unsigned attempt;
  bool swap_out;
  int threads;
} assignment;

static pthread_mutex_t *lock_of(const pool *self) {
  return &self->rules.shared.jobs->lock;
}

static void unload(pool_job *local) {
  task_free(local->task);
  local->task = NULL;
}

static void wait_for_room(pool *self, pool_job *local) {
  if (!self->scheduler.waiting_for_room.first) self->retry_at = steady_time() + RETRY_SECONDS;
  scheduler_wait_for_room(&self->scheduler, &local->entry);
}

/* Needs the lock. The bytes are whole numbers, so no round-off gathers in the sum. */
static void promise_room(pool *self, pool_job *local, double bytes) {
  self->promised_bytes += bytes - local->promised_bytes;
  local->promised_bytes = bytes;
}

/* A job is loaded only if the rest of its output is expected to fit. So one that does not fit waits without
 * first filling the database, and two that fit only one at a time do not both get stuck halfway. */
static bool claim_room(pool *self, pool_job *local, active_job *job) {
  job_room found = store_room_for_job(self->rules.shared.db, job->id);
  pthread_mutex_lock(lock_of(self));
  /* A job that needs little need not wait for a long one that might take the room one day. */
  bool negligible = found.bytes_needed <= found.room * NEGLIGIBLE_SHARE_OF_ROOM;
  bool fits = !found.over_quota && (negligible || found.bytes_needed + self->promised_bytes <= found.room);
  job->over_quota = found.over_quota;
  if (fits) promise_room(self, local, found.bytes_needed);
  pthread_mutex_unlock(lock_of(self));
  return fits;
}

static task_report work_on(pool *self, const assignment *assigned) {
  pool_job *local = assigned->local;
  active_job *job = assigned->job;
  if (local->task && task_attempt(local->task) != assigned->attempt) unload(local);
  if (job->cancelled) return (task_report){.state = TASK_ENDED, .ending = task_cancel(local->task)};
  if (assigned->swap_out && local->task && task_save(local->task))
    return (task_report){.state = TASK_UNLOADED, .checkpointed = true};
  if (!local->task && !claim_room(self, local, job)) return (task_report){.state = TASK_UNLOADED};
  if (!local->task) local->task = task_new(&self->rules, job, assigned->attempt, !local->started);
  local->started = true;
  return local->task ? task_work(local->task, SLICE_SECONDS, assigned->threads)
                     : (task_report){.state = TASK_UNLOADED};
}

/* Updates the scheduler and the job after a turn. Returns whether the job's ending must be posted. */
static bool apply_report(pool *self, const assignment *assigned, const task_report *report) {
  active_job *job = assigned->job;
  queue_entry *entry = &assigned->local->entry;
  bool rewound = job->attempt != assigned->attempt;
  if (report->checkpointed) scheduler_clear_suspicion(&self->scheduler, entry);
  if (rewound) unload(assigned->local);
  if (!assigned->local->task) {
    scheduler_unloaded(&self->scheduler, entry);
    promise_room(self, assigned->local, 0);
    entry->begun = assigned->local->started;
  }
  if (rewound) return false;
  if (report->state == TASK_GOES_ON) {
    job->progress = report->progress.share;
    job->seconds_left = report->seconds_left;
  }
  if (report->state == TASK_UNLOADED && !report->checkpointed && !job->cancelled)
    wait_for_room(self, assigned->local);
  if (report->state == TASK_ENDED) scheduler_remove(&self->scheduler, entry);
  return report->state == TASK_ENDED;
}

/* A large job borrows the cores that no other job wants, for one slice. */
static int threads_for(pool *self, const pool_job *local, double now) {
  int wanted = local->task ? task_useful_threads(local->task) : 1, idle = self->workers - self->cores_in_use;
  if (wanted == 1 || idle < 2 || scheduler_has_work(&self->scheduler, now)) return 1;
  return wanted < idle ? wanted : idle;
}

/* Called with the lock, which it gives up while it works. False if there was nothing to do. */
static bool take_turn(pool *self, bool spare) {
  double start = steady_time();
  if (self->scheduler.waiting_for_room.first && start >= self->retry_at)
    scheduler_retry_waiting(&self->scheduler);
  turn next = scheduler_take(&self->scheduler, start, spare);
  if (!next.entry) return false;
  pool_job *local = (pool_job *)next.entry;
  assignment assigned = {next.entry->job, local, next.entry->job->attempt, next.swap_out,
                         threads_for(self, local, start)};
  job_update end = {.kind = UPDATE_END, .job = assigned.job->id, .attempt = assigned.attempt};
  self->cores_in_use += spare ? 0 : assigned.threads;
  if (!spare) self->last_return = start;
  pthread_cond_broadcast(&self->changed);
  pthread_mutex_unlock(lock_of(self));

  task_report report = work_on(self, &assigned);
  if (report.state != TASK_GOES_ON) unload(local);
  end.ending = report.ending;

  pthread_mutex_lock(lock_of(self));
  double now = steady_time(), seconds = (now - start) * assigned.threads;
  self->cores_in_use -= spare ? 0 : assigned.threads;
  self->worker_seconds += seconds;
  scheduler_return(&local->entry, seconds, now);
  if (!apply_report(self, &assigned, &report)) {
    ending_free(&end.ending);
    return true;
  }
  pthread_mutex_unlock(lock_of(self));
  recorder_post(self->rules.shared.recorder, end);
  pthread_mutex_lock(lock_of(self));
  return true;
}

static void *work(void *context) {
  pool *self = context;
  pthread_mutex_lock(lock_of(self));
  while (!self->stopping) {
    if (self->cores_in_use >= self->workers || !take_turn(self, false))
      wait_until(&self->changed, lock_of(self), steady_time() + 1);
  }
  pthread_mutex_unlock(lock_of(self));
  return NULL;
}

static void *serve_as_spare(void *context) {
  pool *self = context;
  while (!self->stopping) {
    pause_for(STUCK_SECONDS / 2);
    pthread_mutex_lock(lock_of(self));
    while (!self->stopping && self->cores_in_use >= self->workers &&
           steady_time() - self->last_return > STUCK_SECONDS && take_turn(self, true))
      continue;
    pthread_mutex_unlock(lock_of(self));
  }
  return NULL;
}

static void add(executor *base, active_job *job) {
  pool *self = (pool *)base;
  scheduler_add(&self->scheduler, job->executor_data, job);
  pthread_cond_signal(&self->changed);
}

static void cancel(executor *base, active_job *job) {
  pool *self = (pool *)base;
  queue_entry *entry = job->executor_data;
  if (entry->queue) scheduler_make_urgent(&self->scheduler, entry); /* a job in no queue has ended already */
  pthread_cond_signal(&self->changed);
}

static void rewind_job(executor *base, active_job *job) {
  pool *self = (pool *)base;
  pool_job *local = job->executor_data;
  if (!local->entry.running) {
    unload(local);
    scheduler_unloaded(&self->scheduler, &local->entry);
    promise_room(self, local, 0);
  }
  if (job->cancelled)
    scheduler_make_urgent(&self->scheduler, &local->entry);
  else
    wait_for_room(self, local);
  pthread_cond_signal(&self->changed);
}

static void room_made(executor *base) {
  pool *self = (pool *)base;
  scheduler_retry_waiting(&self->scheduler);
  pthread_cond_broadcast(&self->changed);
}

static int64_t stalled_job(executor *base) {
  const queue_entry *first = ((pool *)base)->scheduler.waiting_for_room.first;
  return first ? first->job->id : 0;
}

static void explain(executor *base, const active_job *job, buffer *reason) {
  const pool *self = (pool *)base;
  const queue_entry *entry = job->executor_data;
  if (!entry->queue || entry->running || entry->queue == &self->scheduler.urgent) return;
  if (entry->queue == &self->scheduler.waiting_for_room)
    buffer_add(reason, no_room_reason(job));
  else if (entry->in_memory)
    buffer_add(reason, steady_time() - entry->last_turn > 1
                           ? "Paused while other jobs take their turn on the workers."
                           : "");
  else if (entry->queue->short_of_memory)
    buffer_format(reason, "Waiting for memory: it needs %s, and other jobs hold %s of the budget of %s.",
                  bytes_text(job->bytes).text, bytes_text(self->scheduler.memory_used).text,
                  bytes_text(self->scheduler.memory_budget).text);
  else if (entry->before && !entry->before->in_memory)
    buffer_add(reason, "Waiting for a worker, behind earlier jobs of the same owner.");
  else
    buffer_format(reason,
                  "Waiting for one of the %d workers; it is next among its owner's jobs of this length.",
                  self->workers);
}

static void stop(executor *base) {
  pool *self = (pool *)base;
  job_table *jobs = self->rules.shared.jobs;
  pthread_mutex_lock(&jobs->lock);
  self->stopping = true;
  pthread_cond_broadcast(&self->changed);
  pthread_mutex_unlock(&jobs->lock);
  while (self->thread_count > 0) pthread_join(self->threads[--self->thread_count], NULL);

  /* Save each job that is in memory. The recorder's thread is still running, and marking the entry as
   * running keeps it from unloading the job meanwhile. */
  pthread_mutex_lock(&jobs->lock);
  for (size_t i = 0; i < JOB_TABLE_BUCKETS; i++) {
    for (active_job *job = jobs->buckets[i]; job; job = job->next_in_bucket) {
      pool_job *local = job->executor_data;
      if (job->executor != base || !local->task) continue;
      local->entry.running = true;
      pthread_mutex_unlock(&jobs->lock);
      task_save(local->task);
      unload(local);
      pthread_mutex_lock(&jobs->lock);
    }
  }
  pthread_mutex_unlock(&jobs->lock);
}

static void free_pool(executor *base) {
  pool *self = (pool *)base;
  scheduler_free(&self->scheduler);
  pthread_cond_destroy(&self->changed);
  free(self);
}

executor *pool_start(const executor_context *shared, const pool_options *options) {
  pool *self = calloc(1, sizeof *self + ((size_t)options->workers + 1) * sizeof(pthread_t));
  if (!self) return NULL;
  self->base =
      (executor){sizeof(pool_job), add, cancel, rewind_job, room_made, explain, stalled_job, stop, free_pool};
  self->rules = (task_rules){*shared,
                             options->isa,
                             options->forbidden_paths,
                             options->checkpoint_seconds,
                             options->time_limit,
                             &self->stopping};
  self->workers = options->workers;
  self->scheduler.memory_budget = options->memory_budget;
  condition_init(&self->changed);
  for (; self->thread_count <= options->workers; self->thread_count++) {
    if (pthread_create(&self->threads[self->thread_count], NULL, self->thread_count ? work : serve_as_spare,
                       self) == 0)
      continue;
    stop(&self->base);
    free_pool(&self->base);
    return NULL;
  }
  return &self->base;
}

pool_load pool_load_of(const executor *workers) {
  const pool *self = (const pool *)workers;
  return (pool_load){self->cores_in_use, self->scheduler.memory_used, self->worker_seconds};
}
