#include "server/http/routes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NONE ((const char *const[]){NULL})
#define PART_PARAMETERS "format", "from", "to", "max_points"
#define FIELD_PARAMETERS                                                                                     \
  PART_PARAMETERS, "points_per_element", "grid", "window", "variables", "positions", "bottom", "blending"

static const route routes[] = {
    {"POST", "/jobs", post_job, NAMES("wait"), false},
    {"GET", "/jobs", list_jobs, NAMES("status", "owner", "tag", "sweep", "q", "limit", "cursor"), false},
    {"GET", "/jobs/*", get_job, NAMES("wait"), false},
    {"PATCH", "/jobs/*", patch_job, NONE, false},
    {"DELETE", "/jobs/*", delete_job, NONE, false},
    {"POST", "/jobs/*/cancel", cancel_job, NONE, false},
    {"GET", "/jobs/*/result", get_result, NONE, false},
    {"GET", "/jobs/*/history", get_history, NAMES(PART_PARAMETERS), false},
    {"GET", "/jobs/*/state", get_state, NAMES(FIELD_PARAMETERS, "snapshot", "exact"), false},
    {"GET", "/jobs/*/snapshots", get_snapshots, NAMES(FIELD_PARAMETERS), false},
    {"POST", "/validate", post_validate, NAMES("preview", "variables", "positions", "report"), false},
    {"POST", "/sweeps", post_sweep, NAMES("wait"), false},
    {"GET", "/sweeps", list_sweeps, NAMES("owner", "limit", "cursor"), false},
    {"GET", "/sweeps/*", get_sweep, NAMES("wait", "format"), false},
    {"DELETE", "/sweeps/*", delete_sweep, NONE, false},
    {"POST", "/sweeps/*/cancel", cancel_sweep, NONE, false},
    {"GET", "/events", get_events, NAMES("job", "sweep"), false},
    {"GET", "/session", get_session, NONE, true},
    {"POST", "/session", post_session, NONE, true},
    {"DELETE", "/session", delete_session, NONE, true},
    {"GET", "/equations", list_equations, NONE, false},
    {"GET", "/examples", list_examples, NONE, false},
    {"GET", "/examples/*", get_example, NONE, false},
    {"GET", "/schema", get_schema, NONE, false},
    {"GET", "/openapi.json", get_openapi, NONE, false},
    {"GET", "/health", get_health, NULL, true},
    {"GET", "/metrics", get_metrics, NULL, false},
};

static const route page_route = {"GET", "", get_page_file, NULL, true};

static bool matches(const char *pattern, const char *path, request *in) {
  for (; *pattern; pattern++) {
    size_t length = *pattern == '*' ? strcspn(path, "/") : *pattern == *path;
    if (length == 0) return false;
    if (*pattern == '*') snprintf(in->name, sizeof in->name, "%.*s", (int)length, path);
    path += length;
  }
  return !*path || strcmp(path, "/") == 0;
}

static void accept_route(request *in, const route *found) {
  size_t digits = strspn(in->name, "0123456789");
  in->id = digits <= 15 && !in->name[digits] ? strtoll(in->name, NULL, 10) : 0;
  in->route = found;
}

void find_route(request *in) {
  const char *method = strcmp(in->method, "HEAD") == 0 ? "GET" : in->method;
  bool in_api = strncmp(in->path, API_PATH "/", strlen(API_PATH "/")) == 0;
  buffer allowed = {0};
  for (size_t i = 0; i < (in_api ? FL_COUNT(routes) : 1) && !in->route; i++) {
    const route *candidate = in_api ? &routes[i] : &page_route;
    if (in_api && !matches(candidate->pattern, in->path + strlen(API_PATH), in)) continue;
    if (strcmp(candidate->method, method) == 0) accept_route(in, candidate);
    buffer_format(&allowed, "%s%s", allowed.length ? ", " : "", candidate->method);
  }
  if (!in->route && in_api && allowed.length) {
    reply_problem(in, 405, "This route takes %s.", buffer_text(&allowed));
    reply_header(in, "Allow", "%s", buffer_text(&allowed));
  } else if (!in->route) {
    reply_problem(in, 404,
                  "There is no such route. The API is under " API_PATH ", and " API_PATH
                  "/openapi.json lists it.");
  }
  buffer_free(&allowed);
}
