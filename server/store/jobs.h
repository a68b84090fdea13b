/* Reads, relabels and deletes jobs. */
#ifndef STORE_JOBS_H
#define STORE_JOBS_H

#include "server/result/ending.h"
#include "server/store/store.h"

/* The texts are owned. Times that have not come yet are NaN. */
typedef struct {
  int64_t id, sweep;
  char *owner;
  labels labels;
  char *varies, *spec;
  ending ending; /* its status, progress and warnings hold for jobs that have not ended, too */
  double created_at, started_at, finished_at;
  double steps, seconds, bytes, output_bytes; /* estimates */
  int crash_count;                            /* the column "strikes": starts since the last checkpoint */
  bool has_state;
  char *slurm_batch; /* NULL unless it was meant for Slurm */
  int64_t slurm_task, slurm_id;
} stored_job;

void stored_job_free(stored_job *job);

enum { ANY_SWEEP = -1 };

/* A field that is NULL does not filter. */
typedef struct {
  const char *status, *owner, *tag, *text;
  int64_t sweep;
  int64_t before; /* only ids below this */
} job_filter;

/* Is called for each job, and returns whether to go on to the next. */
typedef bool job_visitor(void *context, const stored_job *job);

store_status store_get_job(store *db, int64_t id, stored_job *job);
/* Visits the jobs that pass the filter, newest first. */
store_status store_list_jobs(store *db, const job_filter *filter, job_visitor *visit, void *context);
/* These two visit the oldest job first, and leave out the specs. */
store_status store_unfinished_jobs(store *db, job_visitor *visit, void *context);
store_status store_jobs_of_sweep(store *db, int64_t sweep, job_visitor *visit, void *context);
/* `sweep` may be ANY_SWEEP. */
store_status store_count_jobs(store *db, int64_t sweep, size_t counts[STATUS_COUNT]);

typedef struct {
  labels values;
  bool name, notes, tags; /* which of them to set */
} label_change;

store_status store_relabel_job(store *db, int64_t id, const label_change *change);
/* Deletes the jobs from `first` to `last`, and returns their space to the file system. */
store_status store_delete_jobs(store *db, int64_t first, int64_t last);

#endif
