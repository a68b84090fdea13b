/* What a job asks of Slurm. The limits of accounts and of qualities of service are not published in a form
 * that every user can read, so they are found by asking for less after an objection. */
#include "server/jobs/slurm/cluster.h"

#include "server/spec/spec.h"

#include <math.h>

/* Requests are the estimate, times this, plus that. */
#define TIME_FACTOR 4
#define TIME_MARGIN 300
#define MARGIN_MEGABYTES 256

void measure_job(remote *job, const char *spec) {
  job_spec *parsed = spec_reload(spec, NULL);
  job->useful_threads = parsed ? fl_problem_useful_threads(&parsed->problem) : 1;
  spec_free(parsed);
}

slurm_request request_for(const cluster *self, const remote *job) {
  double seconds = fmin(TIME_FACTOR * job->seconds + TIME_MARGIN, self->time_limit - job->solved_seconds);
  slurm_request request = {
      .minutes = fmin(fmax(1, ceil(seconds / 60)), fmin(self->site.minutes, job->group->most_minutes)),
      .cores = fmin(job->useful_threads, fmin(self->site.cores, job->group->most_cores))};
  if (self->site.nodes_have_memory) request.megabytes = ceil(job->bytes / 0x1p20) + MARGIN_MEGABYTES;
  return request;
}

void cover_request(const cluster *self, batch *group, const remote *job) {
  slurm_request own = request_for(self, job), *all = &group->request;
  *all = (slurm_request){fmax(all->minutes, own.minutes), fmax(all->cores, own.cores),
                         fmax(all->megabytes, own.megabytes)};
}

/* Sets the limit to the largest power of two below the request. */
static bool lower_limit(double *limit, double requested) {
  if (requested <= 1) return false;
  *limit = fmin(*limit, exp2(ceil(log2(requested)) - 1));
  return true;
}

bool lower_request(cluster *self, const remote *job, objection why) {
  const batch *group = job->batch;
  switch (why) {
  case OBJECTION_TIME: return lower_limit(&job->group->most_minutes, group->request.minutes);
  case OBJECTION_CORES:
  case OBJECTION_TOTAL_CORES: return lower_limit(&job->group->most_cores, group->request.cores);
  case OBJECTION_ARRAY_SIZE:
    if (group->is_array) self->site.array_tasks = group->count / 2;
    return group->is_array;
  case OBJECTION_MEMORY:
    /* Any node that declares its memory has more than this. */
    if (group->request.megabytes == 0 || group->request.megabytes > 2 * MARGIN_MEGABYTES) return false;
    self->site.nodes_have_memory = false;
    return true;
  default: return false;
  }
}
