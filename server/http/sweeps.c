/* The routes of sweeps that exist. */
#include "server/http/guard.h"
#include "server/http/routes.h"

#include "server/result/study.h"
#include "server/store/jobs.h"
#include "server/store/sweeps.h"

#include <inttypes.h>

static job_range range_of(const stored_sweep *sweep) {
  return (job_range){sweep->first_job, sweep->last_job, sweep->id};
}

static void write_sweep_head(buffer *out, const stored_sweep *sweep, const size_t counts[STATUS_COUNT]) {
  size_t total = 0;
  write_heading(out, sweep->id, sweep_status(counts), sweep->owner, &sweep->labels, sweep->created_at);
  json_open(out, "counts", "{");
  for (int status = 0; status < STATUS_COUNT; status++) {
    json_number(out, status_names[status], (double)counts[status]);
    total += counts[status];
  }
  json_number(out, "total", (double)total);
  buffer_add(out, "}");
  json_number(out, "progress",
              total ? (double)(total - counts[QUEUED] - counts[RUNNING]) / (double)total : 1);
}

typedef struct {
  study jobs;
  size_t counts[STATUS_COUNT];
  bool incomplete;
} sweep_contents;

static bool add_to_contents(void *context, const stored_job *job) {
  sweep_contents *all = context;
  all->counts[job->ending.status]++;
  all->incomplete = !study_add(&all->jobs, job->id, job->labels.name, job->varies, &job->ending);
  return !all->incomplete;
}

static void reply_contents(request *in, unsigned status, const stored_sweep *sweep, const sweep_contents *all,
                           bool as_csv) {
  buffer out = {.failed = all->incomplete};
  if (as_csv) {
    study_write_csv(&out, &all->jobs);
    reply_text(in, status, "text/csv; charset=utf-8", &out);
    reply_header(in, "Content-Disposition", "attachment; filename=\"sweep-%" PRId64 ".csv\"", sweep->id);
    return;
  }
  buffer_add(&out, "{");
  write_sweep_head(&out, sweep, all->counts);
  write_labelled_spec(&out, "spec", &sweep->labels, sweep->spec);
  study_write_jobs(&out, "jobs", &all->jobs);
  study_write_convergence(&out, "convergence", &all->jobs);
  buffer_add(&out, "}");
  reply_json(in, status, &out);
}

void reply_sweep(request *in, unsigned status, const wait_limit *wait, bool as_csv) {
  stored_sweep sweep;
  sweep_contents all = {0};
  if (!check_stored(in, store_get_sweep(in->server->db, in->id, &sweep), "sweep")) return;
  if (wait && wait->seconds > 0) service_wait(in->server->jobs, range_of(&sweep), wait);
  store_status found = store_jobs_of_sweep(in->server->db, sweep.id, add_to_contents, &all);
  if (check_stored(in, found == STORE_OK && all.jobs.count == 0 ? STORE_MISSING : found, "sweep"))
    reply_contents(in, status, &sweep, &all, as_csv);
  study_free(&all.jobs);
  stored_sweep_free(&sweep);
}

void get_sweep(request *in) {
  wait_limit wait;
  int format = 0;
  if (query_wait(in, &wait) && query_choice(in, "format", NAMES("json", "csv"), &format))
    reply_sweep(in, MHD_HTTP_OK, &wait, format == 1);
}

static bool add_to_page(void *context, const stored_sweep *sweep) {
  page *list = context;
  size_t counts[STATUS_COUNT];
  if (!page_takes(list, sweep->id)) return false;
  list->out.failed |= store_count_jobs(list->in->server->db, sweep->id, counts) != STORE_OK;
  json_open(&list->out, NULL, "{");
  write_sweep_head(&list->out, sweep, counts);
  buffer_add(&list->out, "}");
  return true;
}

void list_sweeps(request *in) {
  page list;
  if (page_begin(&list, in, "sweeps"))
    page_end(&list,
             store_list_sweeps(in->server->db, request_query(in, "owner"), list.before, add_to_page, &list));
}

static bool find_own_sweep(request *in, job_range *found) {
  stored_sweep sweep;
  bool allowed = check_stored(in, store_get_sweep(in->server->db, in->id, &sweep), "sweep") &&
                 guard_owner(in, sweep.owner);
  *found = range_of(&sweep);
  stored_sweep_free(&sweep);
  return allowed;
}

void cancel_sweep(request *in) {
  job_range jobs;
  if (!find_own_sweep(in, &jobs)) return;
  service_cancel(in->server->jobs, jobs);
  reply_sweep(in, MHD_HTTP_OK, NULL, false);
}

void delete_sweep(request *in) {
  job_range jobs;
  if (find_own_sweep(in, &jobs) && check_stored(in, service_delete(in->server->jobs, jobs), "sweep"))
    reply_empty(in);
}
