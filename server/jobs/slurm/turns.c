#include "server/jobs/slurm/turns.h"

#include <math.h>
#include <stdlib.h>

job_group *turns_join(turn_order *turns, const void *owner, int64_t sweep) {
  uint64_t owners_last_turn = 0;
  for (job_group *group = turns->groups; group; group = group->next) {
    if (group->owner != owner) continue;
    owners_last_turn = group->owners_last_turn;
    if (group->sweep != sweep) continue;
    group->members++;
    return group;
  }
  job_group *added = malloc(sizeof *added);
  if (!added) return NULL;
  *added = (job_group){.next = turns->groups,
                       .owner = owner,
                       .sweep = sweep,
                       .members = 1,
                       .owners_last_turn = owners_last_turn,
                       .most_minutes = INFINITY,
                       .most_cores = INFINITY};
  turns->groups = added;
  return added;
}

void turns_leave(turn_order *turns, job_group *group) {
  if (--group->members > 0) return;
  job_group **link = &turns->groups;
  while (*link != group) link = &(*link)->next;
  *link = group->next;
  free(group);
}

bool turns_comes_before(const job_group *a, const job_group *b) {
  if (a->owners_last_turn != b->owners_last_turn) return a->owners_last_turn < b->owners_last_turn;
  return a->last_turn < b->last_turn;
}

void turns_take(turn_order *turns, job_group *group) {
  group->last_turn = ++turns->count;
  for (job_group *other = turns->groups; other; other = other->next)
    if (other->owner == group->owner) other->owners_last_turn = turns->count;
}
