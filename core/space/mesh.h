/* Where the elements are, and the initial and boundary data on them. */
#ifndef FL_MESH_H
#define FL_MESH_H

#include "core/space/element.h"

/* Set-up and output work through the mesh in runs of this many elements. */
enum { FL_RUN = 16 };

static inline size_t fl_run_length(const fl_problem *problem, size_t first) {
  return problem->space.elements - first < FL_RUN ? problem->space.elements - first : FL_RUN;
}

/* Whether a long pass over the elements should ask now if it is interrupted. */
static inline bool fl_time_to_ask(size_t element) {
  return element > 0 && element % (256 * (size_t)FL_RUN) == 0;
}

double fl_mesh_width(const fl_problem *problem, size_t element);
/* The positions of a rule's points in `count` elements from `first` on. */
void fl_mesh_points(const fl_problem *problem, const fl_rule *rule, size_t first, size_t count, double *x);
/* The same, with points on an edge moved one ulp into their element: a jump on the edge then stays there. */
void fl_mesh_inner_points(const fl_problem *problem, const fl_rule *rule, size_t first, size_t count,
                          double *x);
/* The next double to one side that is not subnormal: the time loop takes those for 0. */
double fl_just_beside(double x, fl_side side);

static inline double fl_domain_end(const fl_problem *problem, fl_side side) {
  return side == FL_LEFT ? problem->left : problem->right;
}

static inline bool fl_is_periodic(const fl_problem *problem) {
  return problem->boundary[FL_LEFT] == FL_PERIODIC;
}

static inline bool fl_has_source(const fl_problem *problem) {
  return problem->data->source;
}

/* Whether anything but the state drives the solution: a source, boundary data or a flux that uses t. */
bool fl_is_forced(const fl_problem *problem);
/* Of a Dirichlet boundary. */
double fl_boundary_value(const fl_problem *problem, int variable, fl_side side, double t);

#endif
