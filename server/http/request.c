/* Reads a request's headers, parameters and body. */
#include "server/http/request.h"

#include "server/base/number.h"
#include "server/base/utf8.h"

#include <math.h>
#include <poll.h>
#include <string.h>

#define LONGEST_WAIT 3600.0

const char *request_header(const request *in, const char *name) {
  return MHD_lookup_connection_value(in->connection, MHD_HEADER_KIND, name);
}

const char *request_query(const request *in, const char *name) {
  const char *value = MHD_lookup_connection_value(in->connection, MHD_GET_ARGUMENT_KIND, name);
  return value && *value ? value : NULL;
}

bool request_abandoned(void *context) {
  const request *in = context;
  const union MHD_ConnectionInfo *info =
      MHD_get_connection_info(in->connection, MHD_CONNECTION_INFO_CONNECTION_FD);
  return poll(&(struct pollfd){.fd = info->connect_fd, .events = POLLRDHUP}, 1, 0) > 0;
}

const char *request_owner(const request *in) {
  return in->caller.known ? in->caller.user.name : NULL;
}

typedef struct {
  request *in;
  const char *const *allowed;
  unsigned seen;
} query_scan;

static enum MHD_Result check_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                       size_t name_length, const char *value, size_t length) {
  (void)kind;
  query_scan *scan = context;
  if (name_length == 0) return MHD_YES;
  unsigned index = 0;
  while (scan->allowed[index] && strcmp(scan->allowed[index], name) != 0) index++;
  const char *nearest = scan->allowed[index] ? NULL : fl_nearest_name(name, scan->allowed);
  if (nearest)
    reply_problem(scan->in, 400, "Unknown parameter %s; did you mean \"%s\"?", describe_text(name).text,
                  nearest);
  else if (!scan->allowed[index])
    reply_problem(scan->in, 400, "Unknown parameter %s; this route takes %s.", describe_text(name).text,
                  *scan->allowed ? list_names(scan->allowed, "and").text : "none");
  else if (scan->seen >> index & 1)
    reply_problem(scan->in, 400, "The parameter %s is given twice.", name);
  else if (!value || strlen(value) != length || !utf8_is_valid(value))
    reply_problem(scan->in, 400, "The parameter %s needs a value, as text in UTF-8.", name);
  scan->seen |= 1U << index;
  return scan->in->status ? MHD_NO : MHD_YES;
}

bool query_check(request *in, const char *const *allowed) {
  MHD_get_connection_values_n(in->connection, MHD_GET_ARGUMENT_KIND, check_parameter,
                              &(query_scan){in, allowed, 0});
  return !in->status;
}

bool query_number(request *in, const char *name, const range *allowed, double *value) {
  const char *text = request_query(in, name);
  if (!text || (number_parse(text, value) && range_holds(allowed, *value))) return true;
  return reply_problem(in, 400, "The parameter %s is %s; expected %s.", name, describe_text(text).text,
                       describe_range(allowed).text);
}

bool query_choice(request *in, const char *name, const char *const *names, int *value) {
  const char *text = request_query(in, name);
  if (text) *value = match_name(text, names);
  return !text || *value != NO_CHOICE ||
         reply_problem(in, 400, "The parameter %s is %s; expected %s.", name, describe_text(text).text,
                       list_names(names, "or").text);
}

bool query_flag(request *in, const char *name, bool *value) {
  int choice = *value;
  bool sound = query_choice(in, name, NAMES("false", "true", "0", "1"), &choice);
  *value = choice % 2 == 1;
  return sound;
}

bool query_wait(request *in, wait_limit *wait) {
  *wait = (wait_limit){.is_abandoned = request_abandoned, .context = in};
  bool sound = query_number(in, "wait", &(range){.least = 0, .most = INFINITY}, &wait->seconds);
  wait->seconds = fmin(wait->seconds, LONGEST_WAIT);
  return sound && (wait->seconds == 0 || request_hold(in));
}

bool request_hold(request *in) {
  const http_options *options = &in->server->options;
  int most = options->max_waits;
  /* An open server has just one user, who only must not lock out their own short requests. */
  if (most == 0) most = options->max_connections * (in->caller.open ? 3 : 1) / 4;
  return client_hold(in->client, most) ||
         reply_problem(
             in, MHD_HTTP_TOO_MANY_REQUESTS,
             "You have %d waits and event streams open, which is this server's limit, so nothing was "
             "done. Close some, or wait for a whole sweep with one request.",
             most);
}
