/* The `initial` part: an expression or a table. */
#include "server/spec/parts.h"

#include "server/base/number.h"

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
  bool usable =
      x && check_increasing(&table, "x", x, count) && sound->domain && check_span(&table, problem, count);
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
