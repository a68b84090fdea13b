/* Decides which job gets the next slice of a worker's time. It keeps no lock and reads no clock.
 *
 * Workers' time is shared evenly between owners, and an owner's between queues: one for each length of job,
 * apart for sweeps. A queue is first come, first served. So a short job never waits for a long one, and few
 * jobs are begun at once. A job in memory counts against the budget; if it keeps out one whose turn it is, it
 * is swapped to the database. */
#ifndef JOBS_SCHEDULER_H
#define JOBS_SCHEDULER_H

#include "server/jobs/active_job.h"

enum { LENGTH_CLASSES = 4, QUEUES_PER_OWNER = 2 * LENGTH_CLASSES };

typedef struct {
  struct queue_entry *first, *last;
  double used; /* seconds */
  bool short_of_memory;
  unsigned visit;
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
  bool suspect; /* of killing the server: only one such job runs at a time */
  double used, loaded_at, last_turn;
} queue_entry;

/* Starts zeroed, but for the budget. */
typedef struct {
  double memory_budget, memory_used;
  owner_share *shares, spare_share;
  double floor; /* owners count as having used at least this, so that idleness earns little credit */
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

/* Marks the chosen job as running and in memory. With `only_quick`, just urgent jobs and the shortest count.
 */
turn scheduler_take(scheduler *self, double now, bool only_quick);
bool scheduler_has_work(scheduler *self, double now);
/* Ends a turn that took `seconds` of the workers' time. */
void scheduler_return(queue_entry *entry, double seconds, double now);
void scheduler_unloaded(scheduler *self, queue_entry *entry);
void scheduler_clear_suspicion(scheduler *self, queue_entry *entry);
void scheduler_remove(scheduler *self, queue_entry *entry);

/* Each also takes back a job that was removed. */
void scheduler_make_urgent(scheduler *self, queue_entry *entry);
void scheduler_wait_for_room(scheduler *self, queue_entry *entry);
void scheduler_retry_waiting(scheduler *self);

#endif
