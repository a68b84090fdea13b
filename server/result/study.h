/* A sweep's jobs side by side: their common status, the orders of convergence, and a table. */
#ifndef RESULT_STUDY_H
#define RESULT_STUDY_H

#include "server/result/ending.h"

typedef struct {
  int64_t id; /* without a server, the place in the sweep, from 1 */
  job_status status;
  char *name, *message;
  cJSON *varies, *summary; /* summary may be NULL */
} study_job;

/* Starts as {0}. */
typedef struct {
  study_job *jobs;
  size_t count, capacity;
} study;

/* Copies the texts; `varies` and `summary` are JSON. */
bool study_add(study *jobs, int64_t id, const char *name, const char *varies, const ending *end);
void study_free(study *jobs);

/* From the number of jobs in each status. Once all have ended: the worst. */
job_status sweep_status(const size_t counts[STATUS_COUNT]);

void study_write_jobs(buffer *out, const char *key, const study *jobs);
/* A list with an entry for each series of jobs that differ only in resolution and know their errors. */
void study_write_convergence(buffer *out, const char *key, const study *jobs);
void study_write_csv(buffer *out, const study *jobs);

#endif
