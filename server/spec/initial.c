/* The `initial` part: an expression or a table. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <float.h>
#include <math.h>

static bool check_positions(const section *table, const double *x, size_t count) {
  for (size_t i = 1; i < count; i++) {
    bool third = i > 1 && x[i] == x[i - 2];
    if (x[i] >= x[i - 1] && !third) continue;
    pointer at = pointer_index(pointer_key(table->at.text, "x").text, i);
    if (x[i] < x[i - 1])
      return fault(table->faults, at.text,
                   "found %s after %s; the list must increase, or repeat an x for a jump",
                   number_text(x[i]).text, number_text(x[i - 1]).text);
    return fault(table->faults, at.text,
                 "found %s a third time; a jump has two points, with the values to its left and to its right",
                 number_text(x[i]).text);
  }
  return true;
}

static bool check_span(const section *table, const fl_problem *problem, size_t count) {
  double first = problem->data->table.x[0], last = problem->data->table.x[count - 1],
         slack = rounding_slack(problem);
  if (first <= problem->left + slack && last >= problem->right - slack) return true;
  return section_fault(table, "x", "runs from %s to %s; expected it to span the domain, [%s, %s]",
                       number_text(first).text, number_text(last).text, number_text(problem->left).text,
                       number_text(problem->right).text);
}

static bool read_table(const section *root, fl_problem *problem, const soundness *sound) {
  section table = section_open(root, "initial", NAMES("x", "u"), REQUIRED);
  size_t count = 0, values = 0;
  const double *x = problem->data->table.x =
      read_numbers(&table, "x", &any_number, 2, MAX_TABLE_POINTS, &count);
  const double *u = problem->data->table.u =
      read_numbers(&table, "u", &any_number, 2, MAX_TABLE_POINTS, &values);
  problem->data->table.count = count;
  bool usable = x && check_positions(&table, x, count) && sound->domain && check_span(&table, problem, count);
  if (x && u && values != count)
    return section_fault(&table, "u", "found %zu values; expected %zu, one for each x", values, count);
  return usable && u;
}

void read_initial(const section *root, fl_problem *problem, soundness *sound) {
  const cJSON *given = section_get(root, "initial");
  if (cJSON_IsObject(given)) {
    sound->initial = read_table(root, problem, sound);
  } else if (cJSON_IsArray(given)) {
    section_expected(root, "initial", "an expression in x, or a table {\"x\": [...], \"u\": [...]}");
  } else {
    problem->data->initial = read_expression(root, "initial", FL_USES_X, REQUIRED);
    sound->initial = problem->data->initial;
  }
}

static double nearest_edge(const fl_problem *problem, double x) {
  size_t low = 0, high = problem->space.elements;
  while (high - low > 1) {
    size_t middle = (low + high) / 2;
    if (fl_mesh_edge(problem, middle) <= x)
      low = middle;
    else
      high = middle;
  }
  double left = fl_mesh_edge(problem, low), right = fl_mesh_edge(problem, high);
  return x - left <= right - x ? left : right;
}

void align_jumps_with_edges(fl_problem *problem, const soundness *sound) {
  if (!sound->initial || !sound->space) return;
  double *x = problem->data->table.x;
  size_t count = problem->data->table.count;
  for (size_t i = 0; i + 1 < count; i++) {
    if (x[i] != x[i + 1]) continue;
    double edge = nearest_edge(problem, x[i]);
    bool keeps_order = (i == 0 || x[i - 1] < edge) && (i + 2 == count || edge < x[i + 2]);
    if (keeps_order && fabs(x[i] - edge) <= fmax(rounding_slack(problem), 4 * DBL_EPSILON * fabs(edge)))
      x[i] = x[i + 1] = edge;
    /* The domain's right end takes the value inside. */
    if (x[i] == problem->right) problem->data->table.count = i + 1;
  }
}
