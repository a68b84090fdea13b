/* Decides which job gets the next slice of a worker's time. It has no lock and reads no clock, so tests
 * can drive it with simulated time.
 *
 * The workers' time is shared evenly between owners. Each owner has two queues for each class of job
 * length: one for single jobs and one for the jobs of sweeps. The owner's time is shared evenly between
 * these queues, and each queue is first come, first served. So a short job never waits for a long one, and
 * only a few jobs are under way at once.
 *
 * A job that is in memory counts against the memory budget. If another job's turn has come and that job
 * does not fit, the first is swapped out to the database. */
#ifndef JOBS_SCHEDULER_H
#define JOBS_SCHEDULER_H

#include "server/jobs/active_job.h"

enum { LENGTH_CLASSES = 4, QUEUES_PER_OWNER = 2 * LENGTH_CLASSES };

typedef struct {
  struct queue_entry *first, *last;
  double used; /* seconds of the workers' time */
  bool short_of_memory;
  unsigned visit; /* the number of the latest search that looked at it */
} job_queue;

typedef struct owner_share {
  struct owner_share *next;
  const account *owner;
  double used, floor; /* its queues count as having used at least `floor` */
  job_queue queues[QUEUES_PER_OWNER];
} owner_share;

/* A job's entry in a queue. */
typedef struct queue_entry {
  active_job *job;
  owner_share *share;
  job_queue *queue; /* or NULL */
  struct queue_entry *before, *after;
  int length_class;
  bool begun, in_memory, running;
  bool suspect; /* it may have crashed the server; only one such job runs at a time */
  double used, loaded_at, last_turn;
} queue_entry;

/* Starts zeroed, except for memory_budget. */
typedef struct {
  double memory_budget, memory_used;
  owner_share *shares, spare_share; /* the spare is for owners whose share could not be allocated */
  /* Owners count as having used at least this much, so one who was idle cannot save up time. */
  double floor;
  job_queue urgent, waiting_for_room;
  const queue_entry *running_suspect;
  unsigned visit;
} scheduler;

typedef struct {
  queue_entry *entry; /* NULL: there is nothing to do */
  bool swap_out;
} turn;

void scheduler_add(scheduler *self, queue_entry *entry, active_job *job);
void scheduler_free(scheduler *self);

/* Picks the next job, and marks it as running and in memory. With `only_quick`, it considers just urgent
 * jobs and those of the shortest class. */
turn scheduler_take(scheduler *self, double now, bool only_quick);
bool scheduler_has_work(scheduler *self, double now);
/* Ends a turn that took `seconds` of the workers' time. */
void scheduler_return(queue_entry *entry, double seconds, double now);
void scheduler_unloaded(scheduler *self, queue_entry *entry);
void scheduler_clear_suspicion(scheduler *self, queue_entry *entry);
void scheduler_remove(scheduler *self, queue_entry *entry);

/* The first two move a job to the urgent queue or to the one that waits for room, even a job that had been
 * removed. The third returns all waiting jobs to their own queues. */
void scheduler_make_urgent(scheduler *self, queue_entry *entry);
void scheduler_wait_for_room(scheduler *self, queue_entry *entry);
void scheduler_retry_waiting(scheduler *self);

#endif
