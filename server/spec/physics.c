/* What is solved: the equation, the domain and the data. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <math.h>
#include <stdlib.h>

static bool read_equation(const section *root, fl_problem *problem) {
  section equation = section_open(root, "equation", NAMES("type", "speed"), REQUIRED);
  int type = read_choice(&equation, "type", NAMES("advection", "burgers"), NO_CHOICE);
  if (type == FL_ADVECTION || (type == NO_CHOICE && section_get(&equation, "speed")))
    read_number(&equation, "speed", &any_number, 1, &problem->equation.speed);
  else
    section_forbid(&equation, "speed", "only advection has a constant speed");
  if (type != NO_CHOICE) problem->equation.type = (fl_equation_type)type;
  return type != NO_CHOICE;
}

static bool read_domain(const section *root, fl_problem *problem) {
  size_t count = 0;
  double *ends = read_numbers(root, "domain", &any_number, 2, 2, &count);
  if (!ends) return false;
  problem->left = ends[0];
  problem->right = ends[1];
  free(ends);
  double length = problem->right - problem->left;
  if (length >= 1e-100 && length <= 1e100) return true;
  return section_fault(root, "domain", "found [%s, %s]%s", number_text(problem->left).text,
                       number_text(problem->right).text,
                       length > 0 ? "; its length must be from 1e-100 to 1e100"
                                  : ", which is empty; expected [left, right] with left < right");
}

void read_physics(const section *root, fl_problem *problem, soundness *sound) {
  sound->equation = read_equation(root, problem);
  sound->domain = read_domain(root, problem);
  problem->initial = read_expression(root, "initial", FL_USES_X, REQUIRED);
  problem->exact = read_expression(root, "exact", FL_USES_X | FL_USES_T, OPTIONAL);
}
