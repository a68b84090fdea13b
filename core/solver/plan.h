#ifndef FL_SOLVER_PLAN_H
#define FL_SOLVER_PLAN_H

#include "core/problem/plan.h"

fl_plan fl_make_plan(const fl_problem *problem, const fl_solver_options *options);
/* Engine, storage, volume term, stepper and what else applies, between slashes. */
fl_name fl_plan_name(const fl_plan *plan);

#endif
