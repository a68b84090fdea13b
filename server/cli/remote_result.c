#include "server/cli/remote_result.h"

#include "server/base/clock.h"
#include "server/result/ending.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* How long the server holds each request while we wait. Proxies tend to give up after a minute. */
#define HOLD_SECONDS 20.0
#define HOLD_SECONDS_WITH_BAR 0.5
#define SHORTEST_ROUND_SECONDS 0.2

static bool has_format(const result_wish *wish, const char *name) {
  return strcasecmp(wish->format ? wish->format : "json", name) == 0;
}

static bool selects_from_a_job(const result_wish *wish) {
  return wish->part || wish->snapshot || wish->max_points || wish->points_per_element || wish->grid ||
         wish->variables;
}

bool wish_selects(const result_wish *wish) {
  return wish->format || selects_from_a_job(wish);
}

bool check_wish(const result_wish *wish, bool is_sweep) {
  if (is_sweep && (selects_from_a_job(wish) || !(has_format(wish, "json") || has_format(wish, "csv"))))
    return complain(false,
                    "a sweep is written whole, as json or as a csv table; the rest is for single jobs");
  for (const char *letter = wish->part; letter && *letter; letter++)
    if (!isalnum((unsigned char)*letter) && *letter != '_')
      return complain(false, "--part: found \"%s\"; expected a word such as history, state or snapshots",
                      wish->part);
  return true;
}

/* NULL for the whole result. Formats other than these three hold a field, not a table of times. */
static const char *part_of(const result_wish *wish) {
  if (wish->part) return strcasecmp(wish->part, "result") == 0 ? NULL : wish->part;
  if (wish->snapshot || wish->points_per_element || wish->grid || wish->variables) return "state";
  if (has_format(wish, "json")) return wish->max_points ? "history" : NULL;
  return has_format(wish, "csv") || has_format(wish, "npy") ? "history" : "state";
}

static job_status status_of(const cJSON *document) {
  return status_named(shown_text(document, "status"));
}

static double number_of(const cJSON *document, const char *key) {
  return cJSON_GetNumberValue(json_get(document, key));
}

/* ---- Waiting ---- */

static void show_progress(remote *server, const cJSON *document) {
  const char *waiting = shown_text(document, "waiting");
  progress_bar_show(&server->bar, number_of(document, "progress"), number_of(document, "seconds_left"),
                    *waiting ? waiting : NULL);
}

/* The job or sweep once it has ended, or NULL after a complaint. */
static cJSON *await_end(remote *server, remote_id target) {
  /* A sweep's document lists all of its jobs, so it is asked for less often. */
  double hold = isatty(STDERR_FILENO) ? HOLD_SECONDS_WITH_BAR * (target.is_sweep ? 4 : 1) : HOLD_SECONDS;
  char path[2 * NUMBER_SIZE];
  snprintf(path, sizeof path, "%s?wait=%g", remote_path(target).text, hold);
  server->bar = progress_bar_start();
  for (;;) {
    double started = steady_time();
    cJSON *document = remote_call(server, &(api_call){.path = path, .waits = true});
    if (!document || has_ended(status_of(document))) {
      progress_bar_erase(&server->bar);
      return document;
    }
    show_progress(server, document);
    cJSON_Delete(document);
    /* A server that is stopping or busy answers at once. */
    if (steady_time() - started < SHORTEST_ROUND_SECONDS) pause_for(SHORTEST_ROUND_SECONDS);
  }
}

/* ---- Downloading ---- */

typedef struct {
  output_file *out;
  bool skips_brace; /* the document goes on an object that is already open */
} destination;

static bool write_bytes(void *context, const char *bytes, size_t length) {
  destination *to = context;
  size_t skipped = to->skips_brace ? 1 : 0;
  to->skips_brace = false;
  output_bytes(to->out, bytes + skipped, length - skipped);
  return !to->out->failure;
}

/* `part` is the user's word that ends the path, or NULL. */
static bool download(remote *server, const buffer *path, const char *part, destination to) {
  if (path->failed) return complain(false, "there is not enough memory");
  api_reply reply;
  bool done = client_call(server->client,
                          &(api_call){.path = path->data, .receive = write_bytes, .context = &to}, &reply);
  if (!done && !to.out->failure) {
    /* The job was there a moment ago. */
    if (part && (reply.status == 404 || reply.status == 405))
      server->exit_code = complain(EXIT_USAGE, "--part: the server has no \"%s\" of this job", part);
    else
      remote_complain(server, &reply);
  }
  cJSON_Delete(reply.document);
  return done;
}

static bool download_job(remote *server, remote_id job, const result_wish *wish, output_file *out) {
  const char *part = part_of(wish);
  buffer path = {0};
  buffer_format(&path, "%s/", remote_path(job).text);
  for (const char *letter = part ? part : "result"; *letter; letter++)
    buffer_format(&path, "%c", tolower((unsigned char)*letter));
  client_add_query(server->client, &path, "format", has_format(wish, "json") ? NULL : wish->format);
  client_add_query(server->client, &path, "snapshot", wish->snapshot);
  client_add_query(server->client, &path, "max_points", wish->max_points);
  client_add_query(server->client, &path, "points_per_element", wish->points_per_element);
  client_add_query(server->client, &path, "grid", wish->grid);
  client_add_query(server->client, &path, "variables", wish->variables);
  bool done = download(server, &path, wish->snapshot ? NULL : part, (destination){.out = out});
  buffer_free(&path);
  return done;
}

/* Each job's result, after its id, its name and what varies. */
static bool download_sweep_jobs(remote *server, const cJSON *jobs, output_file *out) {
  bool done = true;
  for (const cJSON *job = jobs ? jobs->child : NULL; job && done; job = job->next) {
    buffer text = {0}, path = {0};
    buffer_add(&text, job == jobs->child ? "{" : ",{");
    json_tree(&text, "id", json_get(job, "id"));
    json_tree(&text, "name", json_get(job, "name"));
    json_tree(&text, "varies", json_get(job, "varies"));
    buffer_add(&text, ",");
    output_text(out, &text);
    buffer_format(&path, "/jobs/%.0f/result", number_of(job, "id"));
    done = download(server, &path, NULL, (destination){out, .skips_brace = true});
    buffer_free(&text);
    buffer_free(&path);
  }
  return done;
}

static bool download_sweep(remote *server, const cJSON *sweep, output_file *out) {
  buffer text = {0};
  buffer_add(&text, "{");
  json_tree(&text, "name", json_get(sweep, "name"));
  json_tree(&text, "notes", json_get(sweep, "notes"));
  json_open(&text, "jobs", "[\n");
  output_text(out, &text);
  bool done = download_sweep_jobs(server, json_get(sweep, "jobs"), out);
  buffer_clear(&text);
  buffer_add(&text, "]");
  json_tree(&text, "status", json_get(sweep, "status"));
  json_tree(&text, "convergence", json_get(sweep, "convergence"));
  buffer_add(&text, "}\n");
  if (done) output_text(out, &text);
  buffer_free(&text);
  return done;
}

static bool download_sweep_table(remote *server, remote_id sweep, output_file *out) {
  buffer path = {0};
  buffer_format(&path, "%s?format=csv", remote_path(sweep).text);
  bool done = download(server, &path, NULL, (destination){.out = out});
  buffer_free(&path);
  return done;
}

static bool download_result(remote *server, remote_id target, const cJSON *document, const result_wish *wish,
                            output_file *out) {
  if (target.is_sweep && has_format(wish, "csv")) return download_sweep_table(server, target, out);
  const char *part = target.is_sweep ? NULL : part_of(wish);
  bool needs_end = !part || (strcasecmp(part, "state") == 0 && !wish->snapshot);
  if (needs_end && !has_ended(status_of(document)))
    return complain(false, "%s is still %s; add --wait, or see how far it is with %s",
                    remote_name(target).text, shown_text(document, "status"),
                    target.is_sweep ? "--format csv" : "--part history");
  return target.is_sweep ? download_sweep(server, document, out) : download_job(server, target, wish, out);
}

/* ---- The outcome ---- */

static void report_job(const cJSON *job) {
  const cJSON *warnings = json_get(job, "warnings");
  for (const cJSON *warning = warnings ? warnings->child : NULL; warning; warning = warning->next)
    complain(0, "warning: %s", shown_text(warning, NULL));
  if (*shown_text(job, "message")) complain(0, "%s", shown_text(job, "message"));
}

static void report_sweep(const cJSON *sweep) {
  const cJSON *jobs = json_get(sweep, "jobs");
  for (const cJSON *job = jobs ? jobs->child : NULL; job; job = job->next)
    if (status_of(job) == DIVERGED || status_of(job) == FAILED)
      complain(0, "job %.0f: %s", number_of(job, "id"), shown_text(job, "message"));
}

int remote_write_result(remote *server, remote_id target, const result_wish *wish, output_file *out) {
  short_text path = remote_path(target);
  cJSON *document =
      wish->wait ? await_end(server, target) : remote_call(server, &(api_call){.path = path.text});
  bool written = document && download_result(server, target, document, wish, out);
  if (written || out->failure)
    written = output_close(out);
  else
    output_discard(out);
  (target.is_sweep ? report_sweep : report_job)(document);
  bool succeeded = status_of(document) == SUCCEEDED;
  cJSON_Delete(document);
  if (written) return succeeded || !wish->wait ? EXIT_SUCCESS : EXIT_FAILURE;
  if (wish->wait && server->last_status != 404)
    complain(0, "%s stays on the server; its result comes with: fluxlab get --wait %s%" PRId64,
             remote_name(target).text, target.is_sweep ? "--sweep " : "", target.id);
  return server->exit_code;
}
