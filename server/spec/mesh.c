/* The `domain`, and the elements that `space` puts into it. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

int count_axes(const section *root) {
  const cJSON *domain = section_get(root, "domain");
  for (const cJSON *item = cJSON_IsArray(domain) ? domain->child : NULL; item; item = item->next)
    if (cJSON_IsArray(item)) return 2;
  return 1;
}

static bool read_interval(const section *from, const char *key, fl_axis *axis) {
  size_t count = 0;
  double *ends = read_numbers(from, key, &any_number, 2, 2, &count);
  if (!ends) return false;
  axis->left = ends[0];
  axis->right = ends[1];
  free(ends);
  double length = axis->right - axis->left;
  if (length >= 1e-100 && length <= 1e100) return true;
  return section_fault(from, key, "found [%s, %s]%s", number_text(axis->left).text,
                       number_text(axis->right).text,
                       length > 0 ? "; its length must be from 1e-100 to 1e100"
                                  : ", which is empty; expected [left, right] with left < right");
}

bool read_domain(const section *from, fl_problem *problem) {
  axis_fields fields;
  if (problem->axes == 2 && cJSON_GetArraySize(section_get(from, "domain")) != 2)
    return section_expected(from, "domain",
                            "[left, right], or [[left, right], [bottom, top]] in two dimensions");
  if (!section_open_axes(from, "domain", problem->axes, "intervals", &fields)) return false;
  bool sound = true;
  for (int a = 0; a < problem->axes; a++)
    sound &= read_interval(&fields.in, fields.key[a], &problem->axis[a]);
  return sound;
}

/* The closest nodes are about width / (p + 1)^2 apart. */
static bool too_narrow(double width, double far_end, int degree) {
  return width < 4 * DBL_EPSILON * far_end * (degree + 1) * (degree + 1);
}

static bool check_even_width(const section *space, const fl_problem *problem, int a) {
  const fl_axis *axis = &problem->axis[a];
  double width = (axis->right - axis->left) / (double)axis->elements;
  double far_end = fmax(fabs(axis->left), fabs(axis->right));
  return !too_narrow(width, far_end, problem->space.degree) ||
         section_fault(
             space, "elements",
             "elements of width %.3g near %s = %.3g are too narrow for double precision; use fewer, or "
             "move the domain towards 0",
             width, axis_name(a), far_end);
}

/* In the plane, one count serves both axes. */
static bool read_counts(const section *space, fl_problem *problem) {
  range allowed = {1, FL_MAX_UNKNOWNS, .whole = true, .alternative = "space.edges in its place"};
  int given = cJSON_IsArray(section_get(space, "elements")) ? problem->axes : 1;
  axis_fields fields;
  if (!section_open_axes(space, "elements", given, "counts", &fields)) return false;
  if (given > 1) allowed.alternative = NULL;
  double counts[FL_MAX_AXES] = {1, 1};
  bool sound = true;
  for (int a = 0; a < given; a++) sound &= read_number(&fields.in, fields.key[a], &allowed, NAN, &counts[a]);
  for (int a = 0; a < problem->axes; a++) problem->axis[a].elements = (size_t)counts[a < given ? a : 0];
  return sound;
}

static bool read_edges(const section *from, const char *key, int degree, bool domain_is_sound,
                       fl_axis *axis) {
  size_t count = 0;
  double *edges = axis->edges = read_numbers(from, key, &any_number, 2, MAX_LISTED_ELEMENTS + 1, &count);
  if (!edges || !check_increasing(from, key, edges, count) || !domain_is_sound) return false;
  if (fmax(fabs(edges[0] - axis->left), fabs(edges[count - 1] - axis->right)) > rounding_slack(axis))
    return section_fault(from, key,
                         "run from %s to %s; expected them to start and end with the domain, [%s, %s]",
                         number_text(edges[0]).text, number_text(edges[count - 1]).text,
                         number_text(axis->left).text, number_text(axis->right).text);
  edges[0] = axis->left;
  edges[count - 1] = axis->right;
  axis->elements = count - 1;
  for (size_t i = 1; i < count; i++) {
    double width = edges[i] - edges[i - 1];
    if (width < 1e-100 || too_narrow(width, fabs(edges[i]), degree))
      return fault(from->faults, pointer_index(pointer_key(from->at.text, key).text, i).text,
                   "found %s, only %.3g after the edge before; that is too narrow for double precision",
                   number_text(edges[i]).text, width);
  }
  return true;
}

static bool read_all_edges(const section *space, fl_problem *problem, bool domain_is_sound) {
  axis_fields fields;
  if (!section_open_axes(space, "edges", problem->axes, "lists of edges", &fields)) return false;
  bool sound = true;
  for (int a = 0; a < problem->axes; a++)
    sound &= read_edges(&fields.in, fields.key[a], problem->space.degree, domain_is_sound, &problem->axis[a]);
  return sound;
}

static bool check_size(const section *space, const char *key, const fl_problem *problem) {
  int variables = fl_problem_variables(problem);
  double unknowns = variables;
  for (int a = 0; a < problem->axes; a++)
    unknowns *= (double)problem->axis[a].elements * (problem->space.degree + 1);
  if (unknowns <= FL_MAX_UNKNOWNS) return true;
  buffer mesh = {0};
  for (int a = 0; a < problem->axes; a++)
    buffer_format(&mesh, "%s%zu", a ? " by " : "", problem->axis[a].elements);
  buffer_format(&mesh, " elements of degree %d", problem->space.degree);
  if (variables > 1) buffer_format(&mesh, " with %d variables", variables);
  section_fault(space, key, "%s are %.0f unknowns; the limit is 50 million", buffer_text(&mesh), unknowns);
  buffer_free(&mesh);
  return false;
}

bool read_elements(const section *from, fl_problem *problem, bool domain_is_sound) {
  double degree = 0;
  bool has_degree = read_number(from, "degree", &(range){0, FL_MAX_DEGREE, .whole = true}, NAN, &degree);
  problem->space.degree = (int)degree;
  for (int a = 0; a < problem->axes; a++) problem->axis[a].elements = 1;
  bool listed = section_get(from, "edges");
  bool sound = listed ? read_all_edges(from, problem, domain_is_sound) : read_counts(from, problem);
  sound = sound && check_size(from, listed ? "edges" : "elements", problem);
  for (int a = 0; sound && !listed && domain_is_sound && a < problem->axes; a++)
    sound = check_even_width(from, problem, a);
  return sound && has_degree;
}

void read_mesh(const section *space, fl_problem *problem, soundness *sound) {
  bool alone = !section_get(space, "edges") ||
               section_forbid(space, "elements", "space.edges sets the elements; give one of the two");
  sound->mesh = read_elements(space, problem, sound->domain) && alone;
}
