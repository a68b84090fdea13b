/* Server-sent events. */
#include "server/http/guard.h"
#include "server/http/routes.h"

#include "server/base/clock.h"
#include "server/store/jobs.h"

#include <stdlib.h>
#include <string.h>

#define POLL_SECONDS 0.5
#define CHECK_SECONDS 1.0
#define HEARTBEAT_SECONDS 10.0 /* keeps proxies from timing out */

typedef struct {
  request *in; /* valid for as long as events are read */
  listener reader;
  buffer pending;
  size_t sent;
  double next_check, next_heartbeat;
} subscription;

static bool is_over(subscription *self) {
  if (self->in->server->jobs->closing) return true;
  if (steady_time() < self->next_check) return false;
  self->next_check = steady_time() + CHECK_SECONDS;
  return request_abandoned(self->in) || !guard_still_signed_in(self->in);
}

static ssize_t read_events(void *context, uint64_t position, char *bytes, size_t size) {
  (void)position;
  subscription *self = context;
  while (self->sent == self->pending.length) {
    if (is_over(self) || self->pending.failed) return MHD_CONTENT_READER_END_OF_STREAM;
    buffer_clear(&self->pending);
    self->sent = 0;
    events_read(&self->reader, POLL_SECONDS, &self->pending);
    if (steady_time() >= self->next_heartbeat) buffer_add(&self->pending, ": still here\n\n");
  }
  self->next_heartbeat = steady_time() + HEARTBEAT_SECONDS;
  if (size > self->pending.length - self->sent) size = self->pending.length - self->sent;
  memcpy(bytes, self->pending.data + self->sent, size);
  self->sent += size;
  return (ssize_t)size;
}

static void unsubscribe(void *context) {
  subscription *self = context;
  events_leave(&self->reader);
  buffer_free(&self->pending);
  free(self);
}

/* Call this after events_listen, so that no change of status is missed between the two. */
static bool tell_present_status(subscription *self, int64_t id) {
  stored_job job;
  store_status status = store_get_job(self->in->server->db, id, &job);
  if (status == STORE_OK)
    write_status_event(&self->pending, (event_scope){job.id, job.sweep}, status_names[job.ending.status]);
  stored_job_free(&job);
  return status == STORE_MISSING ? reply_problem(self->in, 404, "There is no job %.0f.", (double)id)
                                 : check_stored(self->in, status, "job");
}

void get_events(request *in) {
  const range ids = {1, 1e15, .whole = true};
  double job = 0, sweep = 0;
  if (!query_number(in, "job", &ids, &job) || !query_number(in, "sweep", &ids, &sweep) || !request_hold(in))
    return;
  subscription *self = calloc(1, sizeof *self);
  if (!self) {
    reply(in, MHD_HTTP_SERVICE_UNAVAILABLE, NULL, NULL);
    return;
  }
  self->in = in;
  self->reader = events_listen(&in->server->jobs->feed, (event_scope){(int64_t)job, (int64_t)sweep});
  buffer_add(&self->pending, "retry: 2000\n\n");
  if (job != 0 && !tell_present_status(self, (int64_t)job)) {
    unsubscribe(self);
    return;
  }
  in->is_event_stream = reply_stream(in, "text/event-stream", read_events, self, unsubscribe);
  reply_header(in, "X-Accel-Buffering", "no");
}
