/* Decides which job gets the next slice of a worker's time. It keeps no lock and reads no clock.
 *
 * Workers' time is shared evenly between owners, and an owner's between lanes: one for each length of job,
 * apart for sweeps. A lane is first come, first served. So a short job never waits for a long one, and few
 * jobs are begun at once. A job in memory counts against the budget; if it keeps out one whose turn it is, it
 * is swapped to the database. */
#ifndef JOBS_SCHEDULER_H
#define JOBS_SCHEDULER_H

#include "server/jobs/ticket.h"

enum { TIERS = 4, LANES = 2 * TIERS };

typedef struct {
  struct seat *first, *last;
  double used; /* seconds */
  bool short_of_memory;
  unsigned visit;
} lane;

typedef struct share {
  struct share *next;
  const account *owner;
  double used, floor; /* its lanes count as having used at least `floor` */
  lane lanes[LANES];
} share;

/* A job's place. */
typedef struct seat {
  ticket *job;
  share *share;
  lane *lane; /* or NULL */
  struct seat *before, *after;
  int tier;
  bool begun, in_memory, running;
  bool suspect; /* of killing the server: only one such job runs at a time */
  double used, loaded_at, last_turn;
} seat;

/* Starts zeroed, but for the budget. */
typedef struct {
  double memory_budget, memory_used;
  share *shares, spare_share;
  double floor; /* owners count as having used at least this, so that idleness earns little credit */
  lane urgent, parked;
  const seat *on_trial;
  unsigned visit;
} scheduler;

typedef struct {
  seat *seat; /* NULL: there is nothing to do */
  bool swap_out;
} turn;

void scheduler_add(scheduler *queue, seat *place, ticket *job);
void scheduler_free(scheduler *queue);

/* Marks the chosen job as running and in memory. With `only_quick`, just urgent jobs and the shortest count.
 */
turn scheduler_take(scheduler *queue, double now, bool only_quick);
bool scheduler_has_work(scheduler *queue, double now);
/* Ends a turn that took `seconds` of the workers' time. */
void scheduler_return(seat *place, double seconds, double now);
void scheduler_unloaded(scheduler *queue, seat *place);
void scheduler_acquit(scheduler *queue, seat *place);
void scheduler_remove(scheduler *queue, seat *place);

/* Each also takes back a job that was removed. */
void scheduler_hurry(scheduler *queue, seat *place);
void scheduler_park(scheduler *queue, seat *place);
void scheduler_unpark_all(scheduler *queue);

#endif
