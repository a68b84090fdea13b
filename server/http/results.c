/* The routes that stream a job's numbers. */
#include "server/http/routes.h"

#include "server/base/number.h"
#include "server/http/view_query.h"
#include "server/store/jobs.h"
#include "server/store/output.h"
#include "server/store/saved_states.h"

#include <inttypes.h>
#include <stdlib.h>

/* All that a streamed reply reads from. It lives until the reply has been sent. */
typedef struct {
  client *receiver;
  stored_job job;
  job_spec *spec;
  stored_source numbers;
  job_result result;
  result_writer writer;
} download;

static void free_download(void *context) {
  download *self = context;
  result_writer_free(&self->writer);
  spec_free(self->spec);
  stored_job_free(&self->job);
  free(self);
}

static ssize_t read_download(void *context, uint64_t position, char *bytes, size_t size) {
  (void)position;
  download *self = context;
  ssize_t length = stream_read(&self->writer.stream, bytes, size);
  if (length > 0) return length;
  client_end_stream(self->receiver, length == 0);
  return length == 0 ? MHD_CONTENT_READER_END_OF_STREAM : MHD_CONTENT_READER_END_WITH_ERROR;
}

static download *open_download(request *in) {
  store *db = in->server->db;
  download *self = calloc(1, sizeof *self);
  store_status status = self ? store_get_job(db, in->id, &self->job) : STORE_ERROR;
  if (status == STORE_OK) status = store_open_source(db, in->id, &self->numbers);
  /* Only the exact solution may need the state from which the job continued, which can be large. */
  if (status == STORE_OK)
    self->spec = request_query(in, "exact") ? store_reload_spec(db, in->id, self->job.spec)
                                            : spec_reload(self->job.spec, NULL);
  if (status == STORE_OK && self->spec) {
    self->result = (job_result){&self->job.labels, self->job.spec, &self->spec->problem, &self->job.ending,
                                &self->numbers.source};
    return self;
  }
  check_stored(in, status == STORE_OK ? STORE_ERROR : status, "job");
  if (self) free_download(self);
  return NULL;
}

typedef struct {
  const char *media_type, *extension;
} file_type;

static file_type type_of(part_id part, format_id format) {
  static const char *const media_types[] = {[FORMAT_JSON] = "application/json",
                                            [FORMAT_CSV] = "text/csv; charset=utf-8",
                                            [FORMAT_NPY] = "application/octet-stream",
                                            [FORMAT_VTU] = "application/octet-stream"};
  if (format == FORMAT_VTU && part == PART_SNAPSHOTS) return (file_type){"application/x-tar", "tar"};
  return (file_type){media_types[format], format_names[format]};
}

/* Takes ownership of the download. `begun` says whether its writer could be started. */
static void send_download(request *in, download *self, bool begun, const char *media_type) {
  if (begun) {
    self->receiver = in->client;
    if (reply_stream(in, media_type, read_download, self, free_download)) client_begin_stream(in->client);
    return;
  }
  if (!in->status) reply_problem(in, 409, "The job was deleted or restarted while it was being read.");
  free_download(self);
}

static bool require_end(request *in, const download *self) {
  job_status status = self->job.ending.status;
  return has_ended(status) ||
         reply_problem(
             in, 409,
             "The job is still %s. Wait for it with ?wait=SECONDS on the job, or read its history so far.",
             status_names[status]);
}

void get_result(request *in) {
  download *self = open_download(in);
  if (self)
    send_download(in, self,
                  require_end(in, self) && result_begin_document(&self->writer, &self->result, NULL),
                  "application/json");
}

static bool require_state(request *in, const download *self, long snapshot) {
  size_t snapshots = snapshots_in(&self->numbers.source, &self->spec->problem);
  if (snapshot >= 0)
    return (size_t)snapshot < snapshots ||
           reply_problem(in, 404, "The job has %zu snapshots, counted from 0.", snapshots);
  return require_end(in, self) &&
         (result_has_state(&self->result) || reply_problem(in, 409, "The job ended without a final state."));
}

static void get_part(request *in, part_id part) {
  download *self = open_download(in);
  if (!self) return;
  view_options options = whole_part(&self->spec->problem, part);
  format_id format = FORMAT_JSON;
  if (!query_view(in, &self->result, &options, &format) ||
      (part == PART_STATE && !require_state(in, self, options.snapshot))) {
    free_download(self);
    return;
  }
  bool begun = result_begin_part(&self->writer, &self->result, &options, format);
  double t = self->writer.views[part].t;
  file_type type = type_of(part, format);
  send_download(in, self, begun, type.media_type);
  if (!begun) return;
  if (part == PART_STATE) reply_header(in, "Fluxlab-Time", "%s", number_text(t).text);
  if (options.snapshot >= 0) reply_header(in, "Fluxlab-Snapshot", "%ld", options.snapshot);
  if (format != FORMAT_JSON)
    reply_header(in, "Content-Disposition", "attachment; filename=\"job-%" PRId64 "-%s.%s\"", in->id,
                 part_names[part], type.extension);
}

void get_history(request *in) {
  get_part(in, PART_HISTORY);
}

void get_state(request *in) {
  get_part(in, PART_STATE);
}

void get_snapshots(request *in) {
  get_part(in, PART_SNAPSHOTS);
}
