/* A stored job's run while it is in memory: loading it, and when its output and checkpoints go to the
 * recorder. One thread at a time uses a task, without the job table's lock. */
#ifndef JOBS_TASK_H
#define JOBS_TASK_H

#include "server/jobs/recorder.h"
#include "server/jobs/run.h"

typedef struct {
  executor_context shared;
  fl_isa isa;
  unsigned forbidden_paths;
  double checkpoint_seconds; /* of solving, between checkpoints */
  double time_limit;         /* the same, in all */
  const atomic_bool *stopping;
} task_rules;

typedef struct task task;

typedef enum {
  TASK_GOES_ON,
  TASK_ENDED,   /* the caller posts the ending */
  TASK_UNLOADED /* it starts again from what is stored */
} task_state;

typedef struct {
  task_state state;
  ending ending;
  run_progress progress;
  double seconds_left;
  bool checkpointed;
} task_report;

/* Loads nothing yet. `first_start` marks the job's first start under this server. NULL without memory. */
task *task_new(const task_rules *rules, active_job *job, unsigned attempt, bool first_start);
void task_free(task *self);
unsigned task_attempt(const task *self);
int task_useful_threads(const task *self);

task_report task_work(task *self, double seconds, int threads);
/* Posts a checkpoint. False if there is nothing to save, or no memory for it. */
bool task_save(task *self);
/* `self` may be NULL. */
ending task_cancel(task *self);

#endif
