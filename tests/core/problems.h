/* Builds problems. Each lies on [-1, 1] along every axis, is periodic, has the spec's defaults, and takes 100
 * steps of ssprk33 to t = 0.1.
 *
 * A list is written "a; b; c", by conserved variable, and an empty entry is NULL. A state names its
 * variables, as in "rho = 1; v = 0; p = 1". */
#ifndef TESTS_CORE_PROBLEMS_H
#define TESTS_CORE_PROBLEMS_H

#include "core/fluxlab.h"

/* In u, x, y and t. */
fl_expression *expression(const char *text);
/* By u, of any order from 0 on. */
const fl_expression *derivative(const fl_expression *function, int order);
/* In x, y, t and all of the problem's variables. */
fl_expression *expression_for(const fl_problem *problem, const char *text);
void parse_list(const fl_problem *problem, const char *list, fl_expressions parsed);
void parse_state(const fl_problem *problem, const char *state, fl_expressions conserved);

fl_problem advection(const char *initial, size_t elements, int degree);
fl_problem burgers(const char *initial, size_t elements, int degree);
fl_problem scalar(const char *flux, const char *initial, size_t elements, int degree);
/* Gives a scalar problem a second axis, with the speed or the flux of the first. */
void use_plane(fl_problem *problem, size_t rows);

/* With 0 rows, a system has one dimension. Gravity is 9.81, and the bottom may be NULL. */
fl_problem euler(const char *initial, size_t columns, size_t rows, int degree);
fl_problem water(const char *initial, const char *bottom, size_t columns, size_t rows, int degree);

/* All but the speeds and the entropy are lists. The entropy and the two-point flux are optional. */
typedef struct {
  const char *variables;
  const char *definitions; /* "name = formula; ...", for the formulas below */
  const char *flux[FL_MAX_AXES], *speed[FL_MAX_AXES], *entropy, *two_point_flux[FL_MAX_AXES];
} system_text;

fl_problem typed_system(const system_text *system, const char *initial, size_t columns, size_t rows,
                        int degree);

/* A scalar's Dirichlet values along x; NULL is an outflow. */
void use_boundaries(fl_problem *problem, const char *left, const char *right);
/* The same type at both ends of every axis. Dirichlet values are the exact solution, or else the initial
 * data.
 */
void use_boundary_type(fl_problem *problem, fl_boundary_type type);
/* Widths that vary smoothly by a factor of 3, along every axis. */
void use_graded_mesh(fl_problem *problem);
void use_method(fl_problem *problem, const char *name);
void use_steps(fl_problem *problem, double end, int64_t steps);
/* About so many steps. Relaxation changes their lengths, so that round-off would decide on one more. */
void avoid_tiny_last_step(fl_problem *problem, int steps);
void use_cfl(fl_problem *problem, double end, double cfl);
/* Both absolute and relative. The method must have an embedded one. */
void use_tolerance(fl_problem *problem, double end, double tolerance);
/* Adaptive, of order 1. */
void use_stabilizer(fl_problem *problem, fl_stabilizer_type type);
void use_subcells(fl_problem *problem, double alpha_max);
void use_bounds(fl_problem *problem, double min, double max);

bool has_source(const fl_problem *problem);
bool has_boundary(const fl_problem *problem);
/* A problem's settings on one line, for the message of a failure. */
const char *describe(const fl_problem *problem);

#endif
