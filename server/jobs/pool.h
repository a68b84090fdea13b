/* The executor for this machine. Its worker threads run the job that the scheduler picks for one slice of
 * time, and then ask for the next. */
#ifndef JOBS_POOL_H
#define JOBS_POOL_H

#include "server/jobs/recorder.h"

typedef struct {
  int workers;
  fl_isa isa;
  unsigned forbidden_paths;
  double memory_budget, time_limit, checkpoint_seconds;
} pool_options;

typedef struct {
  int busy_workers;
  double memory_used, worker_seconds;
} pool_load;

executor *pool_start(const executor_context *shared, const pool_options *options);
/* Needs the job table's lock. */
pool_load pool_load_of(const executor *workers);

#endif
