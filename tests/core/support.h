/* Builds and runs problems. Whatever these functions return lives until the test ends. */
#ifndef TESTS_CORE_SUPPORT_H
#define TESTS_CORE_SUPPORT_H

#include "core/fluxlab.h"

#include <check.h>
#include <math.h>

void add_expression_tests(TCase *tests);
void add_forcing_tests(TCase *tests);
void add_implicit_tests(TCase *tests);
void add_interruption_tests(TCase *tests);
void add_kernel_tests(TCase *tests);
void add_limiter_tests(TCase *tests);
void add_method_tests(TCase *tests);
void add_paper_tests(TCase *tests);
void add_property_tests(TCase *tests);
void add_relay_tests(TCase *tests);
void add_scalar_tests(TCase *tests);
void add_solver_tests(TCase *tests);
void add_space_tests(TCase *tests);
void add_spelling_tests(TCase *tests);
void add_system_tests(TCase *tests);
void add_thread_tests(TCase *tests);

enum { BASES = FL_LEGENDRE + 1 };

/* Check writes to a pipe for every assertion that holds; this one is silent, and names the case. */
#define expect(condition, ...) ((condition) ? (void)0 : ck_abort_msg(__VA_ARGS__))
#define expect_near(got, wanted, tolerance)                                                                  \
  expect(fabs((got) - (wanted)) <= (tolerance), "%s is %.17g, wanted %.17g", #got, (double)(got),            \
         (double)(wanted))

void *scratch(size_t count, size_t size);
void free_scratch(void);

/* In u, x and t. */
fl_expression *expression(const char *text);

/* On [-1, 1] with the spec's defaults, and 100 steps to t = 0.1. */
fl_problem advection(const char *initial, size_t elements, int degree);
fl_problem burgers(const char *initial, size_t elements, int degree);
fl_problem scalar(const char *flux, const char *initial, size_t elements, int degree);

/* Dirichlet values; NULL is an outflow. */
void use_boundaries(fl_problem *problem, const char *left, const char *right);
/* Widths that vary smoothly by a factor of 3. */
void use_graded_mesh(fl_problem *problem);
void use_method(fl_problem *problem, const char *name);
void use_steps(fl_problem *problem, double end, int64_t steps);
void use_cfl(fl_problem *problem, double end, double cfl);
/* Adaptive, of order 1. */
void use_stabilizer(fl_problem *problem, fl_stabilizer_type type);

typedef struct {
  fl_progress progress;
  const double *first, *last; /* rows of the history, by column */
  size_t unknowns, row_count, snapshot_count, bytes;
  double *u, *snapshots; /* variable after variable */
  fl_row *rows;
  int most_threads;
  bool has_errors;
  fl_norms errors; /* of the last variable */
} result;

typedef struct {
  fl_solver_options options;
  int64_t slice; /* steps per call; 0 for as many as possible */
  int threads;   /* the calls use 1 to this many in turn */
  bool restarts; /* move to a new solver through a checkpoint after every call */
} manner;

fl_solver_options fastest(void);
result run_as(const fl_problem *problem, manner how);
/* With the fastest kernels; fails the test unless the run finishes. */
result run(const fl_problem *problem);

/* The largest difference; infinite if there is a NaN. */
double distance(const double *a, const double *b, size_t count);
bool same_bits(const double *a, const double *b, size_t count);
/* Whether the state, the snapshots, the history and the counts are the same to the bit. */
bool same_run(const result *a, const result *b);
/* The most by which the budget's columns miss the change in energy, relative to the largest energy. */
double budget_gap(const result *outcome);
/* The largest change of a column from its first value. */
double drift(const result *outcome, fl_column column);
/* log2 of how much the l2 error shrinks when the elements are doubled. */
double order_in_space(fl_problem problem);

#endif
