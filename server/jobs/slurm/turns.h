/* Whose jobs are submitted next when Slurm does not take them all. Users take turns. Within a user's turns,
 * so do that user's sweeps, and the single jobs count as one more sweep. */
#ifndef SLURM_TURNS_H
#define SLURM_TURNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The jobs of one sweep, or one user's single jobs. */
typedef struct job_group {
  struct job_group *next;
  const void *owner; /* only compared */
  int64_t sweep;
  size_t members;
  uint64_t owners_last_turn, last_turn; /* 0: none yet */
  double most_minutes, most_cores; /* what Slurm's objections to its jobs have shown; infinite at first */
} job_group;

/* Starts as {0}. */
typedef struct {
  job_group *groups;
  uint64_t count;
} turn_order;

/* Adds a member to the group, which is made if need be. NULL without memory. */
job_group *turns_join(turn_order *turns, const void *owner, int64_t sweep);
/* The group is freed with its last member. */
void turns_leave(turn_order *turns, job_group *group);

bool turns_comes_before(const job_group *a, const job_group *b);
void turns_take(turn_order *turns, job_group *group);

#endif
