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
  seat seat;
  task *task; /* while it is in memory */
  bool started;
  double promised_bytes; /* of room in the database, while it is in memory */
} pool_place;

typedef struct {
  executor base;
  task_rules rules;
  int workers, cores_in_use;
  scheduler queue;
  pthread_cond_t changed;
  atomic_bool stopping;
  double last_return, retry_at, worker_seconds;
  double promised_bytes; /* the sum over the jobs */
  int thread_count;
  pthread_t threads[];
} pool;

/* A turn at a job, with what was known of it under the lock. */
typedef struct {
  ticket *job;
  pool_place *place;
  unsigned attempt;
  bool swap_out;
  int threads;
} assignment;

static pthread_mutex_t *lock_of(const pool *self) {
  return &self->rules.at.jobs->lock;
}

static void unload(pool_place *place) {
  task_free(place->task);
  place->task = NULL;
}

static void park(pool *self, pool_place *place) {
  if (!self->queue.parked.first) self->retry_at = steady_time() + RETRY_SECONDS;
  scheduler_park(&self->queue, &place->seat);
}

/* Needs the lock. The bytes are whole numbers, so no round-off gathers in the sum. */
static void promise_room(pool *self, pool_place *place, double bytes) {
  self->promised_bytes += bytes - place->promised_bytes;
  place->promised_bytes = bytes;
}

/* A job is loaded only if the rest of its output is expected to fit. So one that does not fit waits without
 * first filling the database, and two that fit only one at a time do not both get stuck halfway. */
static bool claim_room(pool *self, pool_place *place, ticket *job) {
  job_room found = store_room_for_job(self->rules.at.db, job->id);
  pthread_mutex_lock(lock_of(self));
  /* A job that needs little need not wait for a long one that might take the room one day. */
  bool negligible = found.bytes_needed <= found.room * NEGLIGIBLE_SHARE_OF_ROOM;
  bool fits = !found.over_quota && (negligible || found.bytes_needed + self->promised_bytes <= found.room);
  job->over_quota = found.over_quota;
  if (fits) promise_room(self, place, found.bytes_needed);
  pthread_mutex_unlock(lock_of(self));
  return fits;
}

static task_report work_on(pool *self, const assignment *turn_at) {
  pool_place *place = turn_at->place;
  ticket *job = turn_at->job;
  if (place->task && task_attempt(place->task) != turn_at->attempt) unload(place);
  if (job->cancelled) return (task_report){.state = TASK_ENDED, .ending = task_cancel(place->task)};
  if (turn_at->swap_out && place->task && task_save(place->task))
    return (task_report){.state = TASK_UNLOADED, .checkpointed = true};
  if (!place->task && !claim_room(self, place, job)) return (task_report){.state = TASK_UNLOADED};
  if (!place->task) place->task = task_new(&self->rules, job, turn_at->attempt, !place->started);
  place->started = true;
  return place->task ? task_work(place->task, SLICE_SECONDS, turn_at->threads)
                     : (task_report){.state = TASK_UNLOADED};
}

/* Returns whether the job's ending is to be posted. */
static bool book(pool *self, const assignment *turn_at, const task_report *report) {
  ticket *job = turn_at->job;
  seat *place = &turn_at->place->seat;
  bool rewound = job->attempt != turn_at->attempt;
  if (report->checkpointed) scheduler_acquit(&self->queue, place);
  if (rewound) unload(turn_at->place);
  if (!turn_at->place->task) {
    scheduler_unloaded(&self->queue, place);
    promise_room(self, turn_at->place, 0);
    place->begun = turn_at->place->started;
  }
  if (rewound) return false;
  if (report->state == TASK_GOES_ON) {
    job->progress = report->progress.share;
    job->seconds_left = report->seconds_left;
  }
  if (report->state == TASK_UNLOADED && !report->checkpointed && !job->cancelled) park(self, turn_at->place);
  if (report->state == TASK_ENDED) scheduler_remove(&self->queue, place);
  return report->state == TASK_ENDED;
}

/* A large job borrows the cores that no other job wants, for one slice. */
static int threads_for(pool *self, const pool_place *place, double now) {
  int wanted = place->task ? task_useful_threads(place->task) : 1, idle = self->workers - self->cores_in_use;
  if (wanted == 1 || idle < 2 || scheduler_has_work(&self->queue, now)) return 1;
  return wanted < idle ? wanted : idle;
}

/* Called with the lock, which it gives up while it works. False if there was nothing to do. */
static bool take_turn(pool *self, bool spare) {
  double start = steady_time();
  if (self->queue.parked.first && start >= self->retry_at) scheduler_unpark_all(&self->queue);
  turn next = scheduler_take(&self->queue, start, spare);
  if (!next.seat) return false;
  pool_place *place = (pool_place *)next.seat;
  assignment turn_at = {next.seat->job, place, next.seat->job->attempt, next.swap_out,
                        threads_for(self, place, start)};
  job_update end = {.kind = UPDATE_END, .job = turn_at.job->id, .attempt = turn_at.attempt};
  self->cores_in_use += spare ? 0 : turn_at.threads;
  if (!spare) self->last_return = start;
  pthread_cond_broadcast(&self->changed);
  pthread_mutex_unlock(lock_of(self));

  task_report report = work_on(self, &turn_at);
  if (report.state != TASK_GOES_ON) unload(place);
  end.ending = report.ending;

  pthread_mutex_lock(lock_of(self));
  double now = steady_time(), seconds = (now - start) * turn_at.threads;
  self->cores_in_use -= spare ? 0 : turn_at.threads;
  self->worker_seconds += seconds;
  scheduler_return(&place->seat, seconds, now);
  if (!book(self, &turn_at, &report)) {
    ending_free(&end.ending);
    return true;
  }
  pthread_mutex_unlock(lock_of(self));
  recorder_post(self->rules.at.recorder, end);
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

static void *stand_by(void *context) {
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

static void add(executor *base, ticket *job) {
  pool *self = (pool *)base;
  scheduler_add(&self->queue, job->place, job);
  pthread_cond_signal(&self->changed);
}

static void cancel(executor *base, ticket *job) {
  pool *self = (pool *)base;
  seat *place = job->place;
  if (place->lane) scheduler_hurry(&self->queue, place); /* otherwise its ending is on its way */
  pthread_cond_signal(&self->changed);
}

static void rewind_job(executor *base, ticket *job) {
  pool *self = (pool *)base;
  pool_place *place = job->place;
  if (!place->seat.running) {
    unload(place);
    scheduler_unloaded(&self->queue, &place->seat);
    promise_room(self, place, 0);
  }
  if (job->cancelled)
    scheduler_hurry(&self->queue, &place->seat);
  else
    park(self, place);
  pthread_cond_signal(&self->changed);
}

static void room_made(executor *base) {
  pool *self = (pool *)base;
  scheduler_unpark_all(&self->queue);
  pthread_cond_broadcast(&self->changed);
}

static int64_t stalled_job(executor *base) {
  const seat *first = ((pool *)base)->queue.parked.first;
  return first ? first->job->id : 0;
}

static void explain(executor *base, const ticket *job, buffer *reason) {
  const pool *self = (pool *)base;
  const seat *place = job->place;
  if (!place->lane || place->running || place->lane == &self->queue.urgent) return;
  if (place->lane == &self->queue.parked)
    buffer_add(reason, no_room_reason(job));
  else if (place->in_memory)
    buffer_add(reason, steady_time() - place->last_turn > 1
                           ? "Paused while other jobs take their turn on the workers."
                           : "");
  else if (place->lane->short_of_memory)
    buffer_format(reason, "Waiting for memory: it needs %s, and other jobs hold %s of the budget of %s.",
                  bytes_text(job->bytes).text, bytes_text(self->queue.memory_used).text,
                  bytes_text(self->queue.memory_budget).text);
  else if (place->before && !place->before->in_memory)
    buffer_add(reason, "Waiting for a worker, behind earlier jobs of the same owner.");
  else
    buffer_format(reason,
                  "Waiting for one of the %d workers; it is next among its owner's jobs of this length.",
                  self->workers);
}

static void stop(executor *base) {
  pool *self = (pool *)base;
  board *jobs = self->rules.at.jobs;
  pthread_mutex_lock(&jobs->lock);
  self->stopping = true;
  pthread_cond_broadcast(&self->changed);
  pthread_mutex_unlock(&jobs->lock);
  while (self->thread_count > 0) pthread_join(self->threads[--self->thread_count], NULL);

  /* A running seat is left alone by the recorder's thread, which still works. */
  pthread_mutex_lock(&jobs->lock);
  for (size_t i = 0; i < BOARD_BUCKETS; i++) {
    for (ticket *job = jobs->buckets[i]; job; job = job->next_in_bucket) {
      pool_place *place = job->place;
      if (job->executor != base || !place->task) continue;
      place->seat.running = true;
      pthread_mutex_unlock(&jobs->lock);
      task_save(place->task);
      unload(place);
      pthread_mutex_lock(&jobs->lock);
    }
  }
  pthread_mutex_unlock(&jobs->lock);
}

static void free_pool(executor *base) {
  pool *self = (pool *)base;
  scheduler_free(&self->queue);
  pthread_cond_destroy(&self->changed);
  free(self);
}

executor *pool_start(const workplace *at, const pool_options *options) {
  pool *self = calloc(1, sizeof *self + ((size_t)options->workers + 1) * sizeof(pthread_t));
  if (!self) return NULL;
  self->base = (executor){sizeof(pool_place), add,  cancel,   rewind_job, room_made, explain,
                          stalled_job,        stop, free_pool};
  self->rules =
      (task_rules){*at, options->isa, options->checkpoint_seconds, options->time_limit, &self->stopping};
  self->workers = options->workers;
  self->queue.memory_budget = options->memory_budget;
  condition_init(&self->changed);
  for (; self->thread_count <= options->workers; self->thread_count++) {
    if (pthread_create(&self->threads[self->thread_count], NULL, self->thread_count ? work : stand_by,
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
  return (pool_load){self->cores_in_use, self->queue.memory_used, self->worker_seconds};
}
