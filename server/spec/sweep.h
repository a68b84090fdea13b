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

bool is_sweep(const cJSON *given);

/* Both are false if there are faults. The submission must be freed either way. */
bool submission_read_job(submission *read, const cJSON *given, faults *list);
bool submission_read_sweep(submission *read, const cJSON *given, faults *list);
void submission_free(submission *owned);

#endif
