/* The formulas in an equation's description, as expressions. */
#ifndef FL_VARIABLES_H
#define FL_VARIABLES_H

#include "core/expression/program.h"

/* The formula may use all of the equation's variables. `axis` chooses among constants per axis. */
fl_expression *fl_equation_formula(const fl_problem *problem, const char *formula, int axis, fl_error *error);
int fl_positive_variables(const fl_problem *problem);

#endif
