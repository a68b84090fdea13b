/* Drives one solver in slices of time, and turns its output into chunks. `fluxlab run` and the workers both
 * use it. */
#ifndef JOBS_RUN_H
#define JOBS_RUN_H

#include "server/result/checkpoint.h"
#include "server/result/ending.h"

typedef struct {
  fl_isa isa;
  unsigned forbidden_paths;
  /* Takes the chunk. False if it could not be kept, which fails the run. */
  bool (*keep)(void *context, chunk *rows);
  /* Asked now and then within long steps; true ends the slice. */
  bool (*interrupted)(void *context);
  void *context;
} run_host;

typedef struct {
  double share; /* from 0 at the start time to 1 at the end */
  double t, steps;
  size_t snapshots;
  double solve_seconds;
} run_progress;

/* Infinite until it has moved. */
static inline double run_seconds_left(const run_progress *now) {
  return now->solve_seconds * (1 - now->share) / now->share;
}

typedef struct run run;

/* Starts from `saved`, if that is given. `spec` and `warnings` must outlive the run. */
run *run_new(const job_spec *spec, const char *warnings, const checkpoint *saved, const run_host *host,
             fl_error *error);
void run_free(run *self);

/* Advances for about `seconds`, on up to `threads` threads. False once the solver has come to its end. */
bool run_advance(run *self, double seconds, int threads);
/* How many threads would make it faster. */
int run_useful_threads(const run *self);
run_progress run_progress_of(const run *self);
/* Hands over the rows that wait for their chunk to fill. */
void run_flush(run *self);
/* The seconds of solving until the next checkpoint: `wanted`, or more if the checkpoint is large. */
double run_checkpoint_interval(const job_spec *spec, double wanted);
/* Flushes, and returns a new checkpoint, or NULL. */
checkpoint *run_save(run *self);

/* Hands over the rest of the output, for a run that has come to its end. */
ending run_finish(run *self);
/* The same for one that has not: `cause` becomes the message, with the place where it stopped. */
ending run_abandon(run *self, job_status status, const char *cause);

#endif
