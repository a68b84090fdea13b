#include "server/jobs/board.h"

#include "server/base/clock.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void board_init(board *jobs) {
  memset(jobs, 0, sizeof *jobs);
  pthread_mutex_init(&jobs->lock, NULL);
  condition_init(&jobs->job_ended);
}

void board_free(board *jobs) {
  for (size_t i = 0; i < BOARD_BUCKETS; i++) {
    for (ticket *job = jobs->buckets[i], *next = NULL; job; job = next) {
      next = job->next_in_bucket;
      ticket_free(job);
    }
  }
  for (account *owner = jobs->accounts, *next = NULL; owner; owner = next) {
    next = owner->next;
    free(owner->name);
    free(owner);
  }
  pthread_mutex_destroy(&jobs->lock);
  pthread_cond_destroy(&jobs->job_ended);
}

ticket *ticket_new(executor *runner) {
  ticket *job = calloc(1, sizeof *job);
  if (!job) return NULL;
  job->executor = runner;
  job->seconds_left = NAN;
  job->place = calloc(1, runner->place_size);
  if (job->place) return job;
  free(job);
  return NULL;
}

void ticket_free(ticket *job) {
  if (job) free(job->place);
  free(job);
}

account *board_account(board *jobs, const char *name) {
  for (account *owner = jobs->accounts; owner; owner = owner->next)
    if (name && owner->name ? strcmp(name, owner->name) == 0 : name == owner->name) return owner;
  account *owner = calloc(1, sizeof *owner);
  if (owner && name) owner->name = strdup(name);
  if (!owner || (name && !owner->name)) {
    free(owner);
    return NULL;
  }
  owner->next = jobs->accounts;
  return jobs->accounts = owner;
}

void board_add(board *jobs, ticket *job) {
  ticket **bucket = &jobs->buckets[job->id % BOARD_BUCKETS];
  job->next_in_bucket = *bucket;
  *bucket = job;
  job->owner->unfinished++;
  job->executor->add(job->executor, job);
}

ticket *board_find(const board *jobs, int64_t id) {
  ticket *job = jobs->buckets[id % BOARD_BUCKETS];
  while (job && job->id != id) job = job->next_in_bucket;
  return job;
}

void board_remove(board *jobs, ticket *job) {
  ticket **link = &jobs->buckets[job->id % BOARD_BUCKETS];
  while (*link != job) link = &(*link)->next_in_bucket;
  *link = job->next_in_bucket;
  job->owner->unfinished--;
  ticket_free(job);
}
