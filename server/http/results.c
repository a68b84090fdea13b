/* The routes that stream a job's numbers. */
#include "server/http/routes.h"

#include "server/result/result.h"
#include "server/store/jobs.h"
#include "server/store/output.h"

#include <inttypes.h>
#include <math.h>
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
  if (status == STORE_OK) self->spec = spec_reload(self->job.spec);
  if (status == STORE_OK && self->spec) {
    self->result = (job_result){&self->job.labels, self->job.spec, &self->spec->problem, &self->job.ending,
                                &self->numbers.source};
    return self;
  }
  check_stored(in, status == STORE_OK ? STORE_ERROR : status, "job");
  if (self) free_download(self);
  return NULL;
}

/* Takes ownership of the download. `begun` says whether its writer could be started. */
static void send_download(request *in, download *self, bool begun, format_id format) {
  static const char *const types[] = {"application/json", "text/csv; charset=utf-8",
                                      "application/octet-stream"};
  if (begun) {
    self->receiver = in->client;
    if (reply_stream(in, types[format], read_download, self, free_download)) client_begin_stream(in->client);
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
                  FORMAT_JSON);
}

static bool read_options(request *in, view_options *options, int *format) {
  double max_points = 0, points = 0, snapshot = -1;
  bool sound =
      query_choice(in, "format", format_names, format) &&
      query_number(in, "from", &any_number, &options->from) &&
      query_number(in, "to", &any_number, &options->to) &&
      query_number(in, "max_points", &(range){2, 1e15, .whole = true}, &max_points) &&
      query_number(in, "points_per_element", &(range){1, MAX_POINTS_PER_ELEMENT, .whole = true}, &points) &&
      query_number(in, "snapshot", &(range){0, MAX_SNAPSHOTS, .whole = true}, &snapshot) &&
      query_flag(in, "exact", &options->exact);
  if (!sound) return false;
  options->max_points = (size_t)max_points;
  options->points_per_element = (int)points;
  options->snapshot = (long)snapshot;
  return options->from <= options->to ||
         reply_problem(in, 400, "The parameter from is above to, which selects nothing.");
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
  view_options options = whole_part(part);
  int format = FORMAT_JSON;
  download *self = read_options(in, &options, &format) ? open_download(in) : NULL;
  if (!self) return;
  bool begun = (part != PART_STATE || require_state(in, self, options.snapshot)) &&
               result_begin_part(&self->writer, &self->result, &options, (format_id)format);
  send_download(in, self, begun, (format_id)format);
  if (begun && format != FORMAT_JSON)
    reply_header(in, "Content-Disposition", "attachment; filename=\"job-%" PRId64 "-%s.%s\"", in->id,
                 part_names[part], format_names[format]);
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
