/* Functions of x that are given by points, which are joined linearly. */
#include "server/spec/state.h"

#include "server/base/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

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

static bool check_span(const section *table, const fl_axis *axis, double first, double last) {
  double slack = rounding_slack(axis);
  if (first <= axis->left + slack && last >= axis->right - slack) return true;
  return section_fault(table, "x", "runs from %s to %s; expected it to span the domain, [%s, %s]",
                       number_text(first).text, number_text(last).text, number_text(axis->left).text,
                       number_text(axis->right).text);
}

static double nearest_edge(const fl_axis *axis, double x) {
  size_t element = fl_axis_element_at(axis, x);
  double left = fl_axis_edge(axis, element), right = fl_axis_edge(axis, element + 1);
  return x - left <= right - x ? left : right;
}

/* Moves each jump onto an element's edge that it misses by round-off, so that the nodes on that edge each get
 * their own side's value. Returns how many points to keep: the domain's right end takes the value inside. */
static size_t align_jumps_with_edges(const fl_axis *axis, double *x, size_t count) {
  for (size_t i = 0; i + 1 < count; i++) {
    if (x[i] != x[i + 1]) continue;
    double edge = nearest_edge(axis, x[i]);
    bool keeps_order = (i == 0 || x[i - 1] < edge) && (i + 2 == count || edge < x[i + 2]);
    if (keeps_order && fabs(x[i] - edge) <= fmax(rounding_slack(axis), 4 * DBL_EPSILON * fabs(edge)))
      x[i] = x[i + 1] = edge;
    if (x[i] == axis->right) return i + 1;
  }
  return count;
}

bool read_table(const section *table, const char *const *keys, const fl_problem *problem,
                const soundness *sound, fl_expression **functions) {
  size_t count = 0;
  double *x = read_numbers(table, "x", &any_number, 2, MAX_TABLE_POINTS, &count);
  bool usable = x && check_positions(table, x, count) && sound->domain &&
                check_span(table, problem->axis, x[0], x[count - 1]);
  size_t kept = usable && sound->mesh ? align_jumps_with_edges(problem->axis, x, count) : count;
  bool all_sound = usable;
  for (int i = 0; keys[i]; i++) {
    size_t length = 0;
    double *values = read_numbers(table, keys[i], &any_number, 2, MAX_TABLE_POINTS, &length);
    fl_error error;
    if (x && values && length != count) {
      section_fault(table, keys[i], "found %zu values; expected %zu, one for each x", length, count);
    } else if (usable && values) {
      functions[i] = fl_expression_from_table(kept, x, values, &error);
      if (!functions[i]) section_fault(table, keys[i], "%s", error.message);
    }
    all_sound &= functions[i] != NULL;
    free(values);
  }
  free(x);
  return all_sound;
}
