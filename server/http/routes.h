/* The routes under API_PATH, and their handlers. schema/openapi.json describes them. */
#ifndef HTTP_ROUTES_H
#define HTTP_ROUTES_H

#include "server/http/request.h"

typedef void handler(request *in);

typedef struct route {
  const char *method, *pattern; /* "*" stands for one segment */
  handler *handle;
  const char *const *parameters; /* the query parameters that it takes; NULL allows any */
  bool is_public;
} route;

/* Sets the request's route and variable part, or answers 404 or 405. */
void find_route(request *in);

handler post_job, post_sweep, post_validate;
handler list_jobs, get_job, patch_job, delete_job, cancel_job;
handler list_sweeps, get_sweep, delete_sweep, cancel_sweep;
handler get_result, get_history, get_state, get_snapshots;
handler get_events;
handler get_session, post_session, delete_session;
handler get_page_file, list_equations, list_examples, get_example, get_schema, get_openapi;
handler get_health, get_metrics;

/* These answer with the job or sweep that the request's id names. With `wait`, they first wait for it to
 * end or for the time to run out. */
void reply_job(request *in, unsigned status, const wait_limit *wait);
void reply_sweep(request *in, unsigned status, const wait_limit *wait, bool as_csv);
void write_estimate(buffer *out, double steps, double seconds, double bytes, double output_bytes);
/* Writes the JSON members that jobs and sweeps have in common. */
void write_heading(buffer *out, int64_t id, job_status status, const char *owner, const labels *given,
                   double created_at);

/* One page of a list, from `limit` and `cursor`. */
typedef struct {
  request *in;
  buffer out;
  int64_t before, last; /* ids */
  size_t room;
  bool more;
} page;

bool page_begin(page *list, request *in, const char *key);
/* Counts the entry with this id, and returns whether the page still has room for it. */
bool page_takes(page *list, int64_t id);
void page_end(page *list, store_status status);

#endif
