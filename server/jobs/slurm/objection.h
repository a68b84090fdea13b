/* Why Slurm will not take a job, or will not start one that it has taken. */
#ifndef SLURM_OBJECTION_H
#define SLURM_OBJECTION_H

typedef enum {
  OBJECTION_OTHER,
  OBJECTION_UNAVAILABLE, /* the controller does not answer */
  OBJECTION_QUEUE_FULL,  /* a limit on the number of submitted jobs, or a drained partition */
  OBJECTION_ARRAY_SIZE,
  OBJECTION_TIME,
  OBJECTION_MEMORY,
  OBJECTION_CORES,
  OBJECTION_TOTAL_CORES /* a limit on the cores of several jobs together */
} objection;

/* sbatch prints this before it sleeps and tries again, which it does for minutes when MaxJobCount is reached.
 */
#define SBATCH_RETRY_NOTICE ", sleeping and retrying"

/* From what a command wrote to its standard error, or from a pending job's reason in squeue. */
objection objection_in(const char *text);

#endif
