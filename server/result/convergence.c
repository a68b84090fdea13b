#include "server/result/convergence.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const norm_names[NORMS] = {"l1", "l2", "linf"};

typedef struct {
  const char *path;
  const char *counted_by; /* the summary's figure that grows with the resolution */
  bool is_size;           /* a step size rather than a count */
  bool counts_nodes;
} refinement;

static const refinement refinements[] = {{"space.elements", "dof", .counts_nodes = true},
                                         {"time.steps", "steps", .is_size = false},
                                         {"time.dt", "steps", .is_size = true},
                                         {"time.cfl", "steps", .is_size = true},
                                         {"time.tolerance", "steps", .is_size = false}};

static bool is_refinement(const char *path) {
  for (size_t i = 0; i < FL_COUNT(refinements); i++)
    if (strcmp(path, refinements[i].path) == 0) return true;
  return false;
}

/* With `together`, all resolutions may change along the series, as when elements and steps double at once. */
static char *print_fixed(const study_job *job, const refinement *along, bool together) {
  buffer out = {0};
  buffer_add(&out, "{");
  for (const cJSON *value = job->varies->child; value; value = value->next) {
    bool changes = together ? is_refinement(value->string) : strcmp(value->string, along->path) == 0;
    if (!changes && !cJSON_IsNull(value)) json_tree(&out, value->string, value);
  }
  buffer_add(&out, "}");
  return buffer_take(&out);
}

const cJSON *convergence_errors(const convergence_point *point) {
  return json_get(point->job->summary, "errors");
}

static double error_of(const convergence_point *point, const char *variable, int norm) {
  return cJSON_GetNumberValue(json_get(json_get(convergence_errors(point), variable), norm_names[norm]));
}

double convergence_order(const convergence_point *point, const char *variable, int norm) {
  const convergence_point *coarser = point->coarser;
  if (!coarser) return NAN;
  return log(error_of(coarser, variable, norm) / error_of(point, variable, norm)) /
         log(point->resolution / coarser->resolution);
}

static double resolution_of(const study_job *job, const refinement *along, const cJSON *value) {
  if (along->is_size && cJSON_IsNumber(value)) return 1 / value->valuedouble;
  double count = cJSON_GetNumberValue(json_get(job->summary, along->counted_by));
  bool is_plane = cJSON_GetNumberValue(json_get(job->summary, "dimensions")) == 2;
  return along->counts_nodes && is_plane ? sqrt(count) : count;
}

static bool make_point(convergence_point *point, const study_job *job, const refinement *along) {
  const cJSON *value = json_get(job->varies, along->path);
  if (job->status != SUCCEEDED || !json_get(job->summary, "errors") || !value || cJSON_IsNull(value))
    return false;
  *point = (convergence_point){
      .job = job, .parameter = along->path, .resolution = resolution_of(job, along, value)};
  return true;
}

static int by_group(const void *a, const void *b) {
  const convergence_point *p = a, *q = b;
  int order = strcmp(p->fixed, q->fixed);
  return order ? order : (p->job > q->job) - (p->job < q->job);
}

static int by_series(const void *a, const void *b) {
  const convergence_point *p = a, *q = b;
  if (p->series != q->series) return p->series < q->series ? -1 : 1;
  if (p->resolution != q->resolution) return p->resolution < q->resolution ? -1 : 1;
  return by_group(a, b);
}

/* Sorts the points into series, drops repeated resolutions and series of one point, and returns how many are
 * left. */
static size_t form_series(convergence_point *points, size_t count, const study *jobs) {
  qsort(points, count, sizeof *points, by_group);
  for (size_t i = 0; i < count; i++) {
    bool continues = i > 0 && strcmp(points[i].fixed, points[i - 1].fixed) == 0;
    points[i].series = continues ? points[i - 1].series : (size_t)(points[i].job - jobs->jobs);
  }
  qsort(points, count, sizeof *points, by_series);
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    convergence_point point = points[i];
    const convergence_point *before =
        kept && points[kept - 1].series == point.series ? &points[kept - 1] : NULL;
    bool has_next = i + 1 < count && points[i + 1].series == point.series;
    if (has_next ? points[i + 1].resolution == point.resolution : !before) {
      free(point.fixed);
      continue;
    }
    point.coarser = before;
    points[kept++] = point;
  }
  return kept;
}

static bool add_series(convergence *found, const study *jobs, const refinement *along, bool together) {
  convergence_point *points = found->points + found->count;
  size_t count = 0;
  for (size_t i = 0; i < jobs->count; i++) {
    if (!make_point(&points[count], &jobs->jobs[i], along)) continue;
    points[count].fixed = print_fixed(&jobs->jobs[i], along, together);
    if (!points[count++].fixed) {
      found->count += count;
      return false;
    }
  }
  found->count += form_series(points, count, jobs);
  return true;
}

bool convergence_find(convergence *found, const study *jobs) {
  *found = (convergence){.points = calloc(FL_COUNT(refinements) * jobs->count + 1, sizeof *found->points)};
  bool sound = found->points != NULL;
  for (size_t i = 0; sound && i < FL_COUNT(refinements); i++)
    sound = add_series(found, jobs, &refinements[i], false);
  for (size_t i = 0; sound && found->count == 0 && i < FL_COUNT(refinements); i++)
    sound = add_series(found, jobs, &refinements[i], true);
  return sound;
}

void convergence_free(convergence *found) {
  for (size_t i = 0; i < found->count; i++) free(found->points[i].fixed);
  free(found->points);
}

static void write_norms(buffer *out, const char *key, const convergence_point *first,
                        const convergence_point *end,
                        double (*figure)(const convergence_point *, const char *variable, int norm)) {
  json_open(out, key, "{");
  for (const cJSON *variable = convergence_errors(first)->child; variable; variable = variable->next) {
    json_open(out, variable->string, "{");
    for (int norm = 0; norm < NORMS; norm++) {
      json_open(out, norm_names[norm], "[");
      for (const convergence_point *point = first; point < end; point++)
        json_number(out, NULL, figure(point, variable->string, norm));
      buffer_add(out, "]");
    }
    buffer_add(out, "}");
  }
  buffer_add(out, "}");
}

static void write_series(buffer *out, const convergence_point *first, const convergence_point *end) {
  json_open(out, NULL, "{");
  json_string(out, "parameter", first->parameter);
  json_raw(out, "fixed", first->fixed);
  json_open(out, "jobs", "[");
  for (const convergence_point *point = first; point < end; point++)
    json_number(out, NULL, (double)point->job->id);
  buffer_add(out, "]");
  json_open(out, "values", "[");
  for (const convergence_point *point = first; point < end; point++)
    json_tree(out, NULL, json_get(point->job->varies, point->parameter));
  buffer_add(out, "]");
  write_norms(out, "errors", first, end, error_of);
  write_norms(out, "orders", first, end, convergence_order);
  buffer_add(out, "}");
}

void study_write_convergence(buffer *out, const char *key, const study *jobs) {
  convergence found;
  out->failed |= !convergence_find(&found, jobs);
  json_open(out, key, "[");
  for (size_t first = 0, end = 0; !out->failed && first < found.count; first = end) {
    const convergence_point *points = found.points;
    while (end < found.count && points[end].series == points[first].series &&
           points[end].parameter == points[first].parameter)
      end++;
    write_series(out, points + first, points + end);
  }
  buffer_add(out, "]");
  convergence_free(&found);
}
