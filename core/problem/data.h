/* Questions about a problem's data: its initial and boundary values and its source. */
#ifndef FL_DATA_H
#define FL_DATA_H

#include "core/expression/program.h"
#include "core/mesh/mesh.h"

bool fl_has_source(const fl_problem *problem);
/* The FL_USES_ bits of all sources together. */
unsigned fl_source_uses(const fl_problem *problem);
/* Whether a source, a Dirichlet boundary or a flux in t acts on the solution. */
bool fl_is_forced(const fl_problem *problem);

/* The initial state at a walk's batch of points, as [variable][point]. */
void fl_initial_state(const fl_problem *problem, const fl_point_walk *walk, double *u);

enum { FL_PLACES = 13 };

/* A few positions, as [axis][place], spread over the domain. */
void fl_domain_places(const fl_problem *problem, double *x);
/* Widens the range by a scalar's Dirichlet values at one time, at a few places on each boundary. */
fl_interval fl_with_boundary_values(const fl_problem *problem, fl_interval range, double t);
/* The range of a scalar's initial and boundary values, from that of the first. */
fl_interval fl_data_range(const fl_problem *problem, fl_interval initial);

/* How fast the source changes with the state, as an expression. For a scalar it is about ds/du. `data` is a
 * scalar's fl_data_range. NULL without memory. */
fl_expression *fl_source_rate_expression(const fl_problem *problem, fl_interval data);

#endif
