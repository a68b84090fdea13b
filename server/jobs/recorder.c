#include "server/jobs/recorder.h"

#include "server/base/clock.h"
#include "server/base/log.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_PENDING_BYTES = 16 << 20 };

#define PAUSE_AFTER_FAILURE 0.05

struct recorder {
  store *db;
  job_table *jobs;
  event_feed *feed;
  pthread_t thread;
  pthread_mutex_t lock;
  pthread_cond_t posted, stored;
  job_update *first, **end;
  size_t pending_bytes; /* posted or being stored */
  uint64_t posted_count, stored_count;
  bool stopping;
};

static size_t update_bytes(const job_update *update) {
  return sizeof *update + (update->rows ? chunk_bytes(update->rows) : 0) +
         (update->saved ? update->saved->length * sizeof(double) : 0);
}

static void free_updates(job_update *update) {
  for (job_update *next = NULL; update; update = next) {
    next = update->next;
    free(update->rows);
    free(update->saved);
    ending_free(&update->ending);
    free(update);
  }
}

static active_job *current_job(const recorder *self, const job_update *update) {
  active_job *job = job_table_find(self->jobs, update->job);
  return job && job->attempt == update->attempt ? job : NULL;
}

static bool is_stale(const recorder *self, const job_update *update, int64_t unused) {
  (void)unused;
  return !current_job(self, update);
}

static bool is_of_job(const recorder *self, const job_update *update, int64_t job) {
  (void)self;
  return update->job == job;
}

/* Moves the updates that match into a list of their own. */
static job_update *extract(const recorder *self, job_update **list,
                           bool (*matches)(const recorder *, const job_update *, int64_t), int64_t job) {
  job_update *taken = NULL, **end = &taken;
  while (*list) {
    job_update *update = *list;
    if (matches(self, update, job)) {
      *list = update->next;
      *end = update;
      end = &update->next;
    } else {
      list = &update->next;
    }
  }
  *end = NULL;
  return taken;
}

static void announce(const recorder *self, const job_update *list) {
  for (const job_update *update = list; update; update = update->next) {
    if (update->kind != UPDATE_START && update->kind != UPDATE_END) continue;
    pthread_mutex_lock(&self->jobs->lock);
    active_job *job = job_table_find(self->jobs, update->job);
    event_scope about = {update->job, job ? job->sweep : 0};
    pthread_mutex_unlock(&self->jobs->lock);
    events_status(self->feed, about,
                  status_names[update->kind == UPDATE_END ? update->ending.status : RUNNING]);
  }
  pthread_mutex_lock(&self->jobs->lock);
  for (const job_update *update = list; update; update = update->next) {
    active_job *job = update->kind == UPDATE_END ? job_table_find(self->jobs, update->job) : NULL;
    if (job) job_table_remove(self->jobs, job);
  }
  pthread_cond_broadcast(&self->jobs->job_ended);
  pthread_mutex_unlock(&self->jobs->lock);
}

static void rewind_job(const recorder *self, const job_update *lost, store_status cause) {
  if (cause != STORE_TOO_LARGE) log_line("job %" PRId64 " waits: its output could not be stored", lost->job);
  pthread_mutex_lock(&self->jobs->lock);
  active_job *job = current_job(self, lost);
  if (job) {
    job->attempt++;
    job->over_quota = cause == STORE_OVER_QUOTA;
    bool ends = cause == STORE_TOO_LARGE && !atomic_exchange(&job->cancelled, true);
    job->outgrew_storage |= ends;
    job->executor->rewind(job->executor, job);
    if (ends) job->executor->cancel(job->executor, job);
  }
  pthread_mutex_unlock(&self->jobs->lock);
}

/* Gives the jobs that rewind_job cancelled their true ending. Needs the lock. */
static void fail_outgrown_jobs(const recorder *self, job_update *list) {
  for (job_update *update = list; update; update = update->next) {
    if (update->kind != UPDATE_END || !current_job(self, update)->outgrew_storage) continue;
    ending_free(&update->ending);
    update->ending =
        ending_plain(FAILED, "The job's output has outgrown all the storage that this server could "
                             "give it. Take fewer samples or snapshots.");
  }
}

/* When a batch has failed, each job's updates are tried in a transaction of their own, so that one job's
 * large output does not hold up the others. An ending without output may use the disk's reserve, because
 * it is small and a job must end before it can be deleted. */
static void store_job_by_job(const recorder *self, job_update *list) {
  bool lost = false;
  while (list) {
    job_update *own = extract(self, &list, is_of_job, list->job);
    store_status status = store_update_jobs(self->db, own, own->kind == UPDATE_END);
    if (status == STORE_OK) {
      announce(self, own);
    } else {
      rewind_job(self, own, status);
      lost = true;
    }
    free_updates(own);
  }
  if (lost) pause_for(PAUSE_AFTER_FAILURE);
}

static void store_batch(const recorder *self, job_update *list) {
  pthread_mutex_lock(&self->jobs->lock);
  job_update *stale = extract(self, &list, is_stale, 0);
  fail_outgrown_jobs(self, list);
  pthread_mutex_unlock(&self->jobs->lock);
  free_updates(stale);
  if (!list) return;
  if (store_update_jobs(self->db, list, false) != STORE_OK) {
    store_job_by_job(self, list);
    return;
  }
  announce(self, list);
  free_updates(list);
}

static void *record(void *context) {
  recorder *self = context;
  pthread_mutex_lock(&self->lock);
  for (;;) {
    while (!self->first && !self->stopping) pthread_cond_wait(&self->posted, &self->lock);
    job_update *list = self->first;
    if (!list) break;
    size_t bytes = self->pending_bytes;
    uint64_t count = self->posted_count;
    self->first = NULL;
    self->end = &self->first;
    pthread_mutex_unlock(&self->lock);
    store_batch(self, list);
    pthread_mutex_lock(&self->lock);
    self->pending_bytes -= bytes;
    self->stored_count = count;
    pthread_cond_broadcast(&self->stored);
  }
  pthread_mutex_unlock(&self->lock);
  return NULL;
}

recorder *recorder_start(store *db, job_table *jobs, event_feed *feed) {
  recorder *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  *self = (recorder){.db = db, .jobs = jobs, .feed = feed, .end = &self->first};
  pthread_mutex_init(&self->lock, NULL);
  condition_init(&self->posted);
  condition_init(&self->stored);
  if (pthread_create(&self->thread, NULL, record, self) == 0) return self;
  free(self);
  return NULL;
}

void recorder_stop(recorder *self) {
  pthread_mutex_lock(&self->lock);
  self->stopping = true;
  pthread_cond_signal(&self->posted);
  pthread_mutex_unlock(&self->lock);
  pthread_join(self->thread, NULL);
  pthread_mutex_destroy(&self->lock);
  pthread_cond_destroy(&self->posted);
  pthread_cond_destroy(&self->stored);
  free(self);
}

void recorder_post(recorder *self, job_update update) {
  job_update *kept = NULL;
  /* Dropping it would leave a gap in the output. */
  while (!(kept = malloc(sizeof *kept))) pause_for(PAUSE_AFTER_FAILURE);
  *kept = update;
  kept->next = NULL;
  kept->time = calendar_time();
  pthread_mutex_lock(&self->lock);
  while (self->pending_bytes > MOST_PENDING_BYTES && (kept->rows || kept->saved))
    pthread_cond_wait(&self->stored, &self->lock);
  *self->end = kept;
  self->end = &kept->next;
  self->pending_bytes += update_bytes(kept);
  self->posted_count++;
  pthread_cond_signal(&self->posted);
  pthread_mutex_unlock(&self->lock);
}

void recorder_sync(recorder *self) {
  pthread_mutex_lock(&self->lock);
  for (uint64_t wanted = self->posted_count; self->stored_count < wanted;)
    pthread_cond_wait(&self->stored, &self->lock);
  pthread_mutex_unlock(&self->lock);
}
