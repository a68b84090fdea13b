/* What is solved: the equation, the domain and the data. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <math.h>
#include <stdlib.h>

/* A missing or faulty flux gets a stand-in, so that the rest of the spec can still be checked. */
static bool read_flux(const section *equation, fl_problem *problem) {
  problem->equation.flux = read_expression(equation, "flux", FL_USES_U | FL_USES_X | FL_USES_T, REQUIRED);
  if (problem->equation.flux) return true;
  fl_error error;
  problem->equation.flux = fl_expression_parse("u", &(fl_scope){.variables = FL_USES_U}, &error);
  if (!problem->equation.flux) problem->equation.type = &fl_advection;
  return false;
}

static bool read_equation(const section *root, fl_problem *problem) {
  static const fl_equation *const types[] = {&fl_advection, &fl_burgers, &fl_scalar};
  section equation = section_open(root, "equation", NAMES("type", "speed", "flux"), REQUIRED);
  int type = read_choice(&equation, "type", NAMES("advection", "burgers", "scalar"), NO_CHOICE);
  const fl_equation *known = type == NO_CHOICE ? NULL : types[type];
  problem->equation.type = known ? known : &fl_advection;
  if (known == &fl_advection || (!known && section_get(&equation, "speed")))
    read_number(&equation, "speed", &any_number, 1, &problem->equation.speed);
  else
    section_forbid(&equation, "speed", "only advection has a constant speed");
  if (known == &fl_scalar) return read_flux(&equation, problem);
  if (!known) {
    fl_expression_free(read_expression(&equation, "flux", FL_USES_U | FL_USES_X | FL_USES_T, OPTIONAL));
    return false;
  }
  section_forbid(&equation, "flux",
                 "this equation's flux is built in; the type \"scalar\" takes a typed one, and space.flux "
                 "names the numerical flux");
  return true;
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
  read_initial(root, problem, sound);
  read_boundary(root, problem);
  problem->data->source = read_expression(root, "source", FL_USES_U | FL_USES_X | FL_USES_T, OPTIONAL);
  problem->data->exact = read_expression(root, "exact", FL_USES_X | FL_USES_T, OPTIONAL);
}
