/* A sweep's spec: each case, a merge patch on `base`, crossed with each combination of `vary`. */
#ifndef SPEC_SWEEP_H
#define SPEC_SWEEP_H

#include "server/spec/spec.h"

/* One job, or a sweep of them. */
typedef struct {
  labels labels; /* of a sweep */
  char *sweep;   /* its base, cases and vary as given; NULL for a single job */
  size_t count;
  job_order *jobs;
} submission;

/* A further check of each job, such as against a server's limits. Its faults point into the job's spec. */
typedef struct {
  void (*run)(const void *context, const job_order *order, faults *list);
  const void *context;
} order_check;

bool is_sweep(const cJSON *given);
/* The number of a sweep's jobs, without reading any of them. 0 if its lists are faulty or give too many. */
size_t sweep_job_count(const cJSON *given);

/* Both are false if there are faults. The submission must be freed either way. `check` and `states` may be
 * NULL. */
bool submission_read_job(submission *read, const cJSON *given, const order_check *check,
                         const state_source *states, faults *list);
bool submission_read_sweep(submission *read, const cJSON *given, const order_check *check,
                           const state_source *states, faults *list);
void submission_free(submission *owned);

#endif
