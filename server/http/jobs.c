/* The routes of jobs that exist. */
#include "server/http/guard.h"
#include "server/http/routes.h"

#include "server/base/clock.h"
#include "server/store/jobs.h"

#include <math.h>

static void write_time(buffer *out, const char *key, double seconds) {
  json_string(out, key, isnan(seconds) ? NULL : timestamp(seconds).text);
}

void write_heading(buffer *out, int64_t id, job_status status, const char *owner, const labels *given,
                   double created_at) {
  json_number(out, "id", (double)id);
  json_string(out, "status", status_names[status]);
  json_string(out, "owner", owner);
  json_string(out, "name", given->name);
  json_string(out, "notes", given->notes);
  json_raw(out, "tags", given->tags ? given->tags : "[]");
  write_time(out, "created_at", created_at);
}

void write_estimate(buffer *out, double steps, double seconds, double bytes, double output_bytes) {
  json_open(out, "estimate", "{");
  json_number(out, "steps", steps);
  json_number(out, "seconds", seconds);
  json_number(out, "bytes", bytes);
  json_number(out, "output_bytes", output_bytes > 0 ? output_bytes : NAN);
  buffer_add(out, "}");
}

static void write_job(buffer *out, service *jobs, const stored_job *job) {
  const ending *end = &job->ending;
  live_status live = {.progress = end->progress, .seconds_left = NAN};
  if (!has_ended(end->status)) service_live_status(jobs, job->id, &live);
  if (end->status == QUEUED && live.waiting.length == 0) buffer_add(&live.waiting, "It is just starting.");
  json_open(out, NULL, "{");
  write_heading(out, job->id, end->status, job->owner, &job->labels, job->created_at);
  write_time(out, "started_at", job->started_at);
  write_time(out, "finished_at", job->finished_at);
  json_number(out, "sweep", job->sweep ? (double)job->sweep : NAN);
  json_raw(out, "varies", job->varies);
  /* A job may have made progress a moment before its start is stored. Until then it is shown as queued,
   * without that progress. */
  json_number(out, "progress", end->status == RUNNING ? live.progress : end->progress);
  json_number(out, "seconds_left", live.seconds_left);
  json_string(out, "waiting", live.waiting.length ? live.waiting.data : NULL);
  json_string(out, "message", end->message);
  json_raw(out, "warnings", end->warnings);
  write_estimate(out, job->steps, job->seconds, job->bytes, job->output_bytes);
  json_raw(out, "summary", end->summary);
  json_raw(out, "has_state", job->has_state ? "true" : "false");
  json_raw(out, "provenance", end->provenance);
  write_labelled_spec(out, "spec", &job->labels, job->spec);
  buffer_add(out, "}");
  buffer_free(&live.waiting);
}

void reply_job(request *in, unsigned status, const wait_limit *wait) {
  stored_job job;
  buffer out = {0};
  if (wait && wait->seconds > 0) service_wait(in->server->jobs, (job_range){in->id, in->id, 0}, wait);
  if (!check_stored(in, store_get_job(in->server->db, in->id, &job), "job")) return;
  write_job(&out, in->server->jobs, &job);
  reply_json(in, status, &out);
  stored_job_free(&job);
}

void get_job(request *in) {
  wait_limit wait;
  if (query_wait(in, &wait)) reply_job(in, MHD_HTTP_OK, &wait);
}

static bool add_to_page(void *context, const stored_job *job) {
  page *list = context;
  if (page_takes(list, job->id)) write_job(&list->out, list->in->server->jobs, job);
  return !list->more;
}

void list_jobs(request *in) {
  page list;
  int status = NO_CHOICE;
  double sweep = ANY_SWEEP;
  if (!query_choice(in, "status", status_names, &status) ||
      !query_number(in, "sweep", &(range){0, 1e15, .whole = true}, &sweep) || !page_begin(&list, in, "jobs"))
    return;
  job_filter filter = {.status = status == NO_CHOICE ? NULL : status_names[status],
                       .owner = request_query(in, "owner"),
                       .tag = request_query(in, "tag"),
                       .text = request_query(in, "q"),
                       .sweep = (int64_t)sweep,
                       .before = list.before};
  page_end(&list, store_list_jobs(in->server->db, &filter, add_to_page, &list));
}

static bool find_own_job(request *in, job_range *found) {
  stored_job job;
  bool allowed =
      check_stored(in, store_get_job(in->server->db, in->id, &job), "job") && guard_owner(in, job.owner);
  *found = (job_range){job.id, job.id, job.sweep};
  stored_job_free(&job);
  return allowed;
}

void patch_job(request *in) {
  job_range job;
  cJSON *body = find_own_job(in, &job) ? request_json(in) : NULL;
  if (!body) return;
  faults list = {0};
  find_duplicate_keys(body, "", &list);
  section root = section_root(body, NULL, NAMES("name", "notes", "tags"), &list);
  label_change change = {
      .name = json_get(body, "name"), .notes = json_get(body, "notes"), .tags = json_get(body, "tags")};
  labels_read(&root, &change.values);
  if (list.found)
    reply_faults(in, &list);
  else if (check_stored(in, store_relabel_job(in->server->db, in->id, &change), "job"))
    reply_job(in, MHD_HTTP_OK, NULL);
  labels_free(&change.values);
  faults_free(&list);
  cJSON_Delete(body);
}

void cancel_job(request *in) {
  job_range job;
  if (!find_own_job(in, &job)) return;
  service_cancel(in->server->jobs, job);
  reply_job(in, MHD_HTTP_OK, NULL);
}

void delete_job(request *in) {
  job_range job;
  if (find_own_job(in, &job) && check_stored(in, service_delete(in->server->jobs, job), "job"))
    reply_empty(in);
}
