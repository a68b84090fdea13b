/* The routes that take a spec. */
#include "server/http/routes.h"

#include "server/base/secret.h"
#include "server/http/view_query.h"
#include "server/result/preview.h"
#include "server/store/saved_states.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_KEY = 255, MOST_WARNINGS = 20 };

/* Answers a faulty body itself. Whoever may submit may read every job, and so may continue any. */
static bool read_body(request *in, const cJSON *body, bool as_sweep, submission *read) {
  faults list = {0};
  order_check check = service_order_check(in->server->jobs);
  final_states states;
  final_states_open(&states, in->server->db);
  bool sound =
      (as_sweep ? submission_read_sweep : submission_read_job)(read, body, &check, &states.source, &list) ||
      reply_faults(in, &list);
  final_states_close(&states);
  faults_free(&list);
  return sound;
}

/* A hash of the body, for an Idempotency-Key. It does not depend on spacing or encoding. */
static hex_key fingerprint_of(const cJSON *body) {
  buffer text = {0};
  json_tree(&text, NULL, body);
  hex_key fingerprint = secret_hash(buffer_text(&text), text.length);
  buffer_free(&text);
  return fingerprint;
}

/* Sets the Location header. A proxy that strips its path prefix may name that prefix in
 * X-Forwarded-Prefix. */
static void set_location(request *in, const char *collection) {
  const char *prefix = request_header(in, "X-Forwarded-Prefix");
  size_t length =
      prefix ? strspn(prefix, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-._~") : 0;
  if (length == 0 || prefix[length] || prefix[0] != '/' || prefix[1] == '/' ||
      in->server->options.public_origin) {
    prefix = in->server->options.public_path;
    length = strlen(prefix);
  }
  while (length > 0 && prefix[length - 1] == '/') length--;
  reply_header(in, "Location", "%.*s" API_PATH "/%s/%" PRId64, (int)length, prefix, collection, in->id);
}

static admission admit(request *in, bool as_sweep, submission_ids *made) {
  static const unsigned statuses[] = {[KEY_IN_USE] = 409, [EARLIER_JOB_GONE] = 409, [TOO_MANY_JOBS] = 429,
                                      [NO_ROOM] = 507,    [CLOSING] = 503,          [NOT_STORED] = 500};
  submitter from = {.owner = request_owner(in), .key = request_header(in, "Idempotency-Key")};
  if (from.key && (!*from.key || strlen(from.key) > LONGEST_KEY)) {
    reply_problem(in, 400, "An Idempotency-Key has 1 to %d characters.", LONGEST_KEY);
    return NOT_STORED;
  }
  cJSON *body = request_json(in);
  if (!body) return NOT_STORED;
  hex_key fingerprint = from.key ? fingerprint_of(body) : (hex_key){0};
  from.fingerprint = fingerprint.text;

  fl_error refusal;
  submission read = {0};
  /* A repeated request gets its first answer even if the job that it continues is gone by now. */
  size_t count = as_sweep ? sweep_job_count(body) : from.key ? 1 : 0;
  admission verdict = count > 0 ? service_precheck(in->server->jobs, count, &from, made, &refusal) : ADMITTED;
  bool sound = verdict == ADMITTED && read_body(in, body, as_sweep, &read);
  cJSON_Delete(body);
  if (sound) verdict = service_submit(in->server->jobs, &read, &from, made, &refusal);
  if (statuses[verdict]) reply_problem(in, statuses[verdict], "%s", refusal.message);
  submission_free(&read);
  return verdict;
}

static void submit(request *in, bool as_sweep) {
  wait_limit wait;
  submission_ids made = {0};
  admission verdict = query_wait(in, &wait) ? admit(in, as_sweep, &made) : NOT_STORED;
  if (in->status) return;
  in->id = made.sweep ? made.sweep : made.first_job;
  snprintf(in->name, sizeof in->name, "%" PRId64, in->id);
  if (made.sweep)
    reply_sweep(in, MHD_HTTP_CREATED, &wait, false);
  else
    reply_job(in, MHD_HTTP_CREATED, &wait);
  set_location(in, made.sweep ? "sweeps" : "jobs");
  if (verdict == ADMITTED_BEFORE) reply_header(in, "Idempotency-Replayed", "true");
}

void post_job(request *in) {
  submit(in, false);
}

void post_sweep(request *in) {
  submit(in, true);
}

/* In a sweep, each warning starts with its job's name. */
static void write_warnings(buffer *out, const submission *read) {
  json_open(out, "warnings", "[");
  for (size_t i = 0, written = 0; i < read->count && written < MOST_WARNINGS; i++) {
    cJSON *warnings = json_parse(read->jobs[i].warnings);
    const char *name = read->sweep ? read->jobs[i].labels.name : NULL;
    for (const cJSON *warning = warnings ? warnings->child : NULL; warning;
         warning = warning->next, written++) {
      buffer text = {0};
      buffer_format(&text, "%s%s%s", name ? name : "", name ? ": " : "", warning->valuestring);
      json_string(out, NULL, buffer_text(&text));
      buffer_free(&text);
    }
    cJSON_Delete(warnings);
  }
  buffer_add(out, "]");
}

static void reply_validation(request *in, const submission *read, const job_spec *first) {
  view_options preview = {0};
  if (first && !query_preview(in, &first->problem, &preview)) return;
  double steps = 0, seconds = 0, bytes = 0, output_bytes = 0;
  for (const job_order *order = read->jobs; order < read->jobs + read->count; order++) {
    steps += order->steps;
    seconds += order->seconds;
    output_bytes += order->output_bytes;
    bytes = fmax(bytes, order->bytes);
  }
  buffer out = {.failed = !first};
  buffer_add(&out, "{");
  write_labelled_spec(&out, "spec", read->sweep ? &read->labels : &read->jobs->labels,
                      read->sweep ? read->sweep : read->jobs->spec);
  json_number(&out, "jobs", (double)read->count);
  write_warnings(&out, read);
  write_estimate(&out, steps, seconds, bytes, output_bytes);
  if (first && !read->sweep) json_number(&out, "method_order", first->method_order);
  if (first && preview.where.grid.axes) write_preview(&out, &first->problem, &preview);
  buffer_add(&out, "}");
  reply_json(in, MHD_HTTP_OK, &out);
}

static job_spec *reload_first_job(const request *in, const submission *read) {
  final_states states;
  final_states_open(&states, in->server->db);
  job_spec *first = spec_reload(read->jobs->spec, request_query(in, "preview") ? &states.source : NULL);
  final_states_close(&states);
  return first;
}

void post_validate(request *in) {
  bool report = false;
  submission read = {0};
  if (!query_flag(in, "report", &report)) return;
  in->lenient = report;
  cJSON *body = request_json(in);
  if (body && read_body(in, body, is_sweep(body), &read)) {
    job_spec *first = reload_first_job(in, &read);
    reply_validation(in, &read, first);
    spec_free(first);
  }
  cJSON_Delete(body);
  submission_free(&read);
}
