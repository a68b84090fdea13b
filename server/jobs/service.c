#include "server/jobs/service.h"

#include "server/base/clock.h"
#include "server/store/jobs.h"
#include "server/store/room.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Estimates of time are rough, so only one far above the limit is refused. */
#define REFUSED_OVERRUN 10
#define CANCEL_SECONDS 5.0
#define DELETE_SECONDS 60.0

static executor *executor_for(const service *self, double seconds, double bytes) {
  bool too_large = seconds > self->options.slurm.threshold || bytes > self->options.pool.memory_budget;
  return self->executors[too_large && self->executors[CLUSTER] ? CLUSTER : POOL];
}

/* A job that has begun stays with its executor, unless that was Slurm and this server has none. */
static executor *executor_for_stored(const service *self, const stored_job *job) {
  if (job->slurm_batch && self->executors[CLUSTER]) return self->executors[CLUSTER];
  return isnan(job->started_at) ? executor_for(self, job->seconds, job->bytes) : self->executors[POOL];
}

typedef struct {
  service *self;
  bool whole;
} recovery;

static bool recover(void *context, const stored_job *stored) {
  recovery *state = context;
  job_table *jobs = &state->self->jobs;
  active_job *job = active_job_new(executor_for_stored(state->self, stored));
  if (job) job->owner = job_table_account(jobs, stored->owner);
  state->whole = job && job->owner;
  if (!state->whole) {
    active_job_free(job);
    return false;
  }
  job->id = stored->id;
  job->sweep = stored->sweep;
  job->seconds = stored->seconds;
  job->bytes = stored->bytes;
  job->crash_count = stored->crash_count;
  job->progress = stored->ending.progress;
  job->recovered = true;
  job_table_add(jobs, job);
  return true;
}

static bool take_up_jobs(service *self) {
  recovery state = {self, true};
  store_requeue_jobs(self->shared.db); /* on a full disk they just keep their status */
  pthread_mutex_lock(&self->jobs.lock);
  store_status status = store_unfinished_jobs(self->shared.db, recover, &state);
  pthread_mutex_unlock(&self->jobs.lock);
  return status == STORE_OK && state.whole;
}

static bool start_executors(service *self, fl_error *error) {
  const service_options *options = &self->options;
  self->executors[POOL] = pool_start(&self->shared, &options->pool);
  if (!self->executors[POOL]) return false;
  if (options->slurm.folder) {
    self->executors[CLUSTER] = slurm_start(&self->shared, &options->slurm, options->pool.time_limit, error);
    if (!self->executors[CLUSTER]) return false;
  }
  if (!take_up_jobs(self)) return fl_fail(error, "cannot read the queue from the database");
  if (self->executors[CLUSTER]) slurm_resume(self->executors[CLUSTER]);
  return true;
}

service *service_start(store *db, const service_options *options, fl_error *error) {
  service *self = calloc(1, sizeof *self);
  fl_fail(error, "cannot start %d workers: there is not enough memory, or too many threads",
          options->pool.workers);
  if (!self) return NULL;
  self->options = *options;
  pthread_mutex_init(&self->submitting, NULL);
  job_table_init(&self->jobs);
  events_init(&self->feed);
  self->shared =
      (executor_context){db, &self->jobs, &self->feed, recorder_start(db, &self->jobs, &self->feed)};
  if (self->shared.recorder && start_executors(self, error)) return self;
  service_stop(self);
  return NULL;
}

void service_close(service *self) {
  pthread_mutex_lock(&self->jobs.lock);
  self->closing = true;
  pthread_cond_broadcast(&self->jobs.job_ended);
  pthread_mutex_unlock(&self->jobs.lock);
}

void service_stop(service *self) {
  for (executor **runner = self->executors; *runner; runner++) (*runner)->stop(*runner);
  if (self->shared.recorder) recorder_stop(self->shared.recorder);
  for (executor **runner = self->executors; *runner; runner++) (*runner)->free(*runner);
  job_table_free(&self->jobs);
  events_free(&self->feed);
  pthread_mutex_destroy(&self->submitting);
  free(self);
}

static void check_order(const void *context, const job_order *order, faults *list) {
  const service *self = context;
  const pool_options *limits = &self->options.pool;
  bool local = executor_for(self, order->seconds, order->bytes) == self->executors[POOL];
  if (local && order->bytes > limits->memory_budget)
    fault(list, "/space",
          "needs an estimated %s of memory, and this server's budget is %s; use fewer elements, a lower "
          "degree or a method with fewer stages",
          bytes_text(order->bytes).text, bytes_text(limits->memory_budget).text);
  if (order->seconds > REFUSED_OVERRUN * limits->time_limit)
    fault(list, "/time", "would run for an estimated %s, and this server's limit is %s; take fewer steps",
          duration_text(order->seconds).text, duration_text(limits->time_limit).text);
  double quota = store_quota(self->shared.db), capacity = store_capacity(self->shared.db);
  if (order->output_bytes > fmin(quota, capacity))
    fault(list, "/output",
          "would store an estimated %s, and %s %s; take fewer samples or snapshots, or fewer elements",
          bytes_text(order->output_bytes).text,
          quota < capacity ? "a user's storage quota is" : "this server's database can hold at most",
          bytes_text(fmin(quota, capacity)).text);
}

order_check service_order_check(const service *self) {
  return (order_check){check_order, self};
}

static admission refuse(admission verdict, fl_error *refusal, const char *reason) {
  fl_fail(refusal, "%s", reason);
  return verdict;
}

/* What a submission asks of the server. */
typedef struct {
  size_t jobs;
  double output_bytes, largest_output; /* of all jobs, and of one; 0 if they are not known yet */
} demand;

static admission check_quota(const service *self, const demand *wanted, const char *owner,
                             fl_error *refusal) {
  double quota = store_quota(self->shared.db), claimed = 0;
  if (isfinite(quota) && store_claimed_bytes(self->shared.db, owner, &claimed) != STORE_OK)
    return refuse(NOT_STORED, refusal, "The database failed. The server's log has the cause.");
  if (claimed + wanted->output_bytes <= quota) return ADMITTED;
  fl_fail(
      refusal,
      "Your storage quota is %s. Your jobs take %s of it, counting what the unfinished ones will store, and "
      "this needs %s more. Delete some of your jobs, or ask for less output.",
      bytes_text(quota).text, bytes_text(claimed).text,
      wanted->output_bytes > 0 ? bytes_text(wanted->output_bytes).text : "still");
  return NO_ROOM;
}

/* A job that does not fit now is accepted and waits, unless another job is waiting for room already. */
static admission check_room(service *self, const demand *wanted, fl_error *refusal) {
  store *db = self->shared.db;
  int64_t stalled = 0;
  pthread_mutex_lock(&self->jobs.lock);
  for (executor **runner = self->executors; *runner && !stalled; runner++)
    stalled = (*runner)->stalled_job(*runner);
  pthread_mutex_unlock(&self->jobs.lock);

  const char *read_only = store_read_only_reason(db);
  if (read_only)
    fl_fail(refusal, "%s Nothing was stored. Delete jobs, or free disk space.", read_only);
  else if (wanted->output_bytes > store_capacity(db))
    fl_fail(refusal,
            "The jobs together would store an estimated %s, and this server's database can hold at most %s. "
            "Split the sweep, or ask for less output.",
            bytes_text(wanted->output_bytes).text, bytes_text(store_capacity(db)).text);
  else if (stalled && wanted->largest_output > store_room(db, wanted->output_bytes))
    fl_fail(refusal,
            "The disk is full: job %" PRId64
            " waits for room to store its output, and this would have to wait "
            "too. Delete jobs, or free disk space.",
            stalled);
  else
    return ADMITTED;
  return NO_ROOM;
}

static admission check_limits(service *self, const demand *wanted, const char *name, account **owner,
                              fl_error *refusal) {
  pthread_mutex_lock(&self->jobs.lock);
  *owner = job_table_account(&self->jobs, name);
  size_t unfinished = *owner ? (*owner)->unfinished : 0;
  pthread_mutex_unlock(&self->jobs.lock);

  if (self->closing) return refuse(CLOSING, refusal, "The server is stopping. Try again when it is back.");
  if (!*owner) return refuse(NOT_STORED, refusal, "The server is out of memory.");
  if (unfinished + wanted->jobs > (size_t)self->options.max_queued) {
    fl_fail(
        refusal,
        "You have %zu unfinished jobs, and %zu more would pass this server's limit of %d. Wait, or cancel "
        "some.",
        unfinished, wanted->jobs, self->options.max_queued);
    return TOO_MANY_JOBS;
  }
  admission verdict = check_quota(self, wanted, name, refusal);
  return verdict == ADMITTED ? check_room(self, wanted, refusal) : verdict;
}

static void activate_jobs(service *self, active_job **new_jobs, const submission *work, account *owner,
                          const submission_ids *made) {
  for (size_t i = 0; i < work->count; i++)
    events_status(&self->feed, (event_scope){made->first_job + (int64_t)i, made->sweep}, "queued");
  pthread_mutex_lock(&self->jobs.lock);
  for (size_t i = 0; i < work->count; i++) {
    active_job *job = new_jobs[i];
    job->id = made->first_job + (int64_t)i;
    job->sweep = made->sweep;
    job->owner = owner;
    job->seconds = work->jobs[i].seconds;
    job->bytes = work->jobs[i].bytes;
    job_table_add(&self->jobs, job);
    new_jobs[i] = NULL;
  }
  pthread_mutex_unlock(&self->jobs.lock);
}

/* The active jobs are allocated first, because nothing may fail once the jobs are stored. */
static admission store_and_queue(service *self, const submission *work, const submitter *from, account *owner,
                                 submission_ids *made, fl_error *refusal) {
  active_job **new_jobs = calloc(work->count, sizeof(active_job *));
  bool ready = new_jobs != NULL;
  for (size_t i = 0; ready && i < work->count; i++) {
    new_jobs[i] = active_job_new(executor_for(self, work->jobs[i].seconds, work->jobs[i].bytes));
    ready = new_jobs[i] != NULL;
  }
  store_status status = ready ? store_submit(self->shared.db, work, from, made) : STORE_ERROR;
  if (status == STORE_OK) activate_jobs(self, new_jobs, work, owner, made);
  for (size_t i = 0; new_jobs && i < work->count; i++) active_job_free(new_jobs[i]);
  free(new_jobs);
  if (status == STORE_FULL)
    return refuse(NO_ROOM, refusal,
                  "The disk is full, so nothing was stored. Delete jobs, or free disk space.");
  if (status == STORE_MISSING)
    return refuse(EARLIER_JOB_GONE, refusal, "The job to continue from has just been deleted.");
  return status == STORE_OK
             ? ADMITTED
             : refuse(NOT_STORED, refusal,
                      "The database failed, so nothing was stored. The server's log has the cause.");
}

static admission admit(service *self, const demand *wanted, const submitter *from, account **owner,
                       submission_ids *made, fl_error *refusal) {
  store_status earlier = from->key ? store_find_submission(self->shared.db, from, made) : STORE_MISSING;
  if (earlier == STORE_OK) return ADMITTED_BEFORE;
  if (earlier == STORE_CONFLICT)
    return refuse(KEY_IN_USE, refusal,
                  "This Idempotency-Key was used for another request. Choose a new one.");
  if (earlier != STORE_MISSING)
    return refuse(NOT_STORED, refusal, "The database failed. The server's log has the cause.");
  return check_limits(self, wanted, from->owner, owner, refusal);
}

admission service_precheck(service *self, size_t count, const submitter *from, submission_ids *made,
                           fl_error *refusal) {
  account *owner = NULL;
  pthread_mutex_lock(&self->submitting);
  admission verdict = admit(self, &(demand){.jobs = count}, from, &owner, made, refusal);
  pthread_mutex_unlock(&self->submitting);
  return verdict;
}

admission service_submit(service *self, const submission *work, const submitter *from, submission_ids *made,
                         fl_error *refusal) {
  demand wanted = {.jobs = work->count};
  for (const job_order *order = work->jobs; order < work->jobs + work->count; order++) {
    wanted.output_bytes += order->output_bytes;
    wanted.largest_output = fmax(wanted.largest_output, order->output_bytes);
  }
  pthread_mutex_lock(&self->submitting);
  account *owner = NULL;
  admission verdict = admit(self, &wanted, from, &owner, made, refusal);
  if (verdict == ADMITTED) verdict = store_and_queue(self, work, from, owner, made, refusal);
  pthread_mutex_unlock(&self->submitting);
  return verdict;
}

/* A new job can be read from the database a moment before it is in the table. Passing through `submitting`
 * waits for that moment to end, so that such a job is not mistaken for one that has ended. */
static void lock_job_table(service *self) {
  pthread_mutex_lock(&self->submitting);
  pthread_mutex_lock(&self->jobs.lock);
  pthread_mutex_unlock(&self->submitting);
}

bool service_wait(service *self, job_range jobs, const wait_limit *wait) {
  double now = steady_time(), deadline = now + wait->seconds, next_question = now + 1;
  lock_job_table(self);
  for (;;) {
    now = steady_time();
    while (jobs.first <= jobs.last && !job_table_find(&self->jobs, jobs.first)) jobs.first++;
    if (jobs.first > jobs.last || self->closing || now >= deadline) break;
    if (now >= next_question) {
      if (wait->is_abandoned && wait->is_abandoned(wait->context)) break;
      next_question = now + 1;
    }
    wait_until(&self->jobs.job_ended, &self->jobs.lock, fmin(deadline, next_question));
  }
  pthread_mutex_unlock(&self->jobs.lock);
  return jobs.first > jobs.last;
}

static bool cancel_within(service *self, job_range jobs, double seconds) {
  lock_job_table(self);
  for (int64_t id = jobs.first; id <= jobs.last; id++) {
    active_job *job = job_table_find(&self->jobs, id);
    if (job && !atomic_exchange(&job->cancelled, true)) job->executor->cancel(job->executor, job);
  }
  pthread_mutex_unlock(&self->jobs.lock);
  return service_wait(self, jobs, &(wait_limit){.seconds = seconds});
}

bool service_cancel(service *self, job_range jobs) {
  return cancel_within(self, jobs, CANCEL_SECONDS);
}

store_status service_delete(service *self, job_range jobs) {
  if (!cancel_within(self, jobs, DELETE_SECONDS)) return STORE_CONFLICT;
  store_status status = store_delete_jobs(self->shared.db, jobs.first, jobs.last);
  for (int64_t id = jobs.first; status == STORE_OK && id <= jobs.last; id++)
    events_status(&self->feed, (event_scope){id, jobs.sweep}, "deleted");
  pthread_mutex_lock(&self->jobs.lock);
  for (executor **runner = self->executors; *runner; runner++) (*runner)->room_made(*runner);
  pthread_mutex_unlock(&self->jobs.lock);
  return status;
}

bool service_live_status(service *self, int64_t id, live_status *status) {
  pthread_mutex_lock(&self->jobs.lock);
  const active_job *job = job_table_find(&self->jobs, id);
  if (job) {
    status->progress = job->progress;
    status->seconds_left = job->seconds_left;
    job->executor->explain(job->executor, job, &status->waiting);
  }
  pthread_mutex_unlock(&self->jobs.lock);
  return job != NULL;
}

pool_load service_load(service *self) {
  pthread_mutex_lock(&self->jobs.lock);
  pool_load load = pool_load_of(self->executors[POOL]);
  pthread_mutex_unlock(&self->jobs.lock);
  return load;
}
