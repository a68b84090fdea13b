/* The parts of a forecast. */
#ifndef FL_FORECAST_H
#define FL_FORECAST_H

#include "core/equations/model.h"
#include "core/problem/plan.h"

/* estimates.c. The first is an upper bound. */
double fl_estimate_bytes(const fl_problem *problem, const fl_plan *plan);
double fl_estimate_seconds(const fl_problem *problem, const fl_plan *plan, double steps);

/* doubts.c: those about a scalar's flux. */
void fl_doubt_scalar_flux(const fl_model *model, fl_doubts *doubts);

/* energy_limit.c. `ranges` are those of the initial data's variables. */
double fl_usual_energy_limit(const fl_problem *problem, double energy, const fl_interval *ranges);

#endif
