#include "server/result/study.h"

#include <stdlib.h>
#include <string.h>

bool study_add(study *jobs, int64_t id, const char *name, const char *varies, const ending *end) {
  if (jobs->count == jobs->capacity) {
    study_job *more = reallocarray(jobs->jobs, 2 * jobs->capacity + 16, sizeof *more);
    if (!more) return false;
    jobs->jobs = more;
    jobs->capacity = 2 * jobs->capacity + 16;
  }
  study_job *job = &jobs->jobs[jobs->count++];
  *job = (study_job){.id = id,
                     .status = end->status,
                     .name = name ? strdup(name) : NULL,
                     .message = end->message ? strdup(end->message) : NULL,
                     .varies = json_parse(varies),
                     .summary = json_parse(end->summary)};
  return job->varies && !job->summary == !end->summary;
}

void study_free(study *jobs) {
  for (study_job *job = jobs->jobs; job && job < jobs->jobs + jobs->count; job++) {
    free(job->name);
    free(job->message);
    cJSON_Delete(job->varies);
    cJSON_Delete(job->summary);
  }
  free(jobs->jobs);
  *jobs = (study){0};
}

job_status sweep_status(const size_t counts[STATUS_COUNT]) {
  size_t ended = counts[SUCCEEDED] + counts[DIVERGED] + counts[FAILED] + counts[CANCELLED];
  if (counts[RUNNING] || counts[QUEUED]) return counts[RUNNING] || ended ? RUNNING : QUEUED;
  return counts[FAILED] ? FAILED : counts[CANCELLED] ? CANCELLED : counts[DIVERGED] ? DIVERGED : SUCCEEDED;
}

void study_write_jobs(buffer *out, const char *key, const study *jobs) {
  json_open(out, key, "[");
  for (size_t i = 0; i < jobs->count; i++) {
    const study_job *job = &jobs->jobs[i];
    json_open(out, NULL, "{");
    json_number(out, "id", (double)job->id);
    json_string(out, "name", job->name);
    json_string(out, "status", status_names[job->status]);
    json_tree(out, "varies", job->varies);
    json_tree(out, "summary", job->summary);
    json_string(out, "message", job->message);
    buffer_add(out, "}");
  }
  buffer_add(out, "]");
}
