/* The executor of a Slurm cluster. A job runs as `fluxlab run --journal` under sbatch, and a sweep's jobs as
 * a job array; the server follows their journals in a folder that the nodes share. */
#ifndef JOBS_SLURM_H
#define JOBS_SLURM_H

#include "server/jobs/recorder.h"

/* Its texts must outlive the executor. */
typedef struct {
  const char *folder;              /* NULL: there is no cluster */
  const char *partition, *account; /* NULL: Slurm's default */
  const char *program;             /* on the nodes; NULL: a copy of this one, in the folder */
  double threshold;                /* jobs with a longer estimate go there */
} slurm_options;

/* It begins its work at slurm_resume, once the jobs of the database have been added. */
executor *slurm_start(const executor_context *shared, const slurm_options *options, double time_limit,
                      fl_error *error);
void slurm_resume(executor *base);

#endif
