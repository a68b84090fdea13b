/* The routes for those who watch the server. */
#include "server/http/routes.h"

#include "server/base/clock.h"
#include "server/store/jobs.h"

#include <string.h>

void get_health(request *in) {
  buffer out = {0};
  buffer_add(&out, "{");
  json_string(&out, "status", "ok");
  json_string(&out, "version", PACKAGE_VERSION);
  json_bool(&out, "open", in->caller.open);
  json_string(&out, "read_only", store_read_only_reason(in->server->db));
  buffer_add(&out, "}");
  reply_json(in, MHD_HTTP_OK, &out);
}

static void describe_metric(buffer *out, const char *name, const char *help) {
  buffer_format(out, "# HELP fluxlab_%s %s\n# TYPE fluxlab_%s %s\n", name, help, name,
                strstr(name, "_total") ? "counter" : "gauge");
}

static void write_metric(buffer *out, const char *name, const char *help, double value) {
  describe_metric(out, name, help);
  buffer_format(out, "fluxlab_%s %s\n", name, number_text(value).text);
}

void get_metrics(request *in) {
  http_server *server = in->server;
  size_t counts[STATUS_COUNT];
  if (!check_stored(in, store_count_jobs(server->db, ANY_SWEEP, counts), "job")) return;
  const pool_options *limits = &server->jobs->options.pool;
  pool_load load = service_load(server->jobs);
  buffer out = {0};
  describe_metric(&out, "jobs", "Stored jobs.");
  for (int status = 0; status < STATUS_COUNT; status++)
    buffer_format(&out, "fluxlab_jobs{status=\"%s\"} %zu\n", status_names[status], counts[status]);
  describe_metric(&out, "http_requests_total", "Requests answered.");
  for (int class = 2; class <= 5; class ++)
    buffer_format(&out, "fluxlab_http_requests_total{code=\"%dxx\"} %llu\n", class, server->replies[class]);
  write_metric(&out, "http_requests_in_flight", "Requests being received, held or answered.",
               server->in_flight);
  write_metric(&out, "http_connections", "Open connections.", connections_open(server->connections));
  write_metric(&out, "workers", "Worker threads.", limits->workers);
  write_metric(&out, "workers_busy", "Workers that are solving.", load.busy_workers);
  write_metric(&out, "worker_seconds_total", "Time that the workers spent on jobs.", load.worker_seconds);
  write_metric(&out, "memory_budget_bytes", "The memory that running and paused jobs may hold.",
               limits->memory_budget);
  write_metric(&out, "memory_used_bytes", "The estimated memory of running and paused jobs.",
               load.memory_used);
  write_metric(&out, "database_bytes", "The size of the database file.", store_bytes(server->db));
  write_metric(&out, "uptime_seconds", "Time since the server started.", steady_time() - server->started);
  reply_text(in, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", &out);
}
