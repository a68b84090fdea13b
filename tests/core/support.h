/* What every test file needs. Whatever these functions return lives until the test ends. */
#ifndef TESTS_CORE_SUPPORT_H
#define TESTS_CORE_SUPPORT_H

#include "tests/core/problems.h"
#include "tests/core/runs.h"

#include <check.h>
#include <math.h>

void add_cfl_tests(TCase *tests);
void add_embedded_pair_tests(TCase *tests);
void add_equivalence_tests(TCase *tests);
void add_euler_tests(TCase *tests);
void add_evaluator_tests(TCase *tests);
void add_exact_tests(TCase *tests);
void add_expression_tests(TCase *tests);
void add_flux_tests(TCase *tests);
void add_forcing_tests(TCase *tests);
void add_history_tests(TCase *tests);
void add_implicit_tests(TCase *tests);
void add_interruption_tests(TCase *tests);
void add_limiter_tests(TCase *tests);
void add_method_tests(TCase *tests);
void add_modal_engine_tests(TCase *tests);
void add_nodal_engine_tests(TCase *tests);
void add_nodal_field_tests(TCase *tests);
void add_paper_tests(TCase *tests);
void add_property_tests(TCase *tests);
void add_riemann_tests(TCase *tests);
void add_scalar_tests(TCase *tests);
void add_slip_tests(TCase *tests);
void add_solver_tests(TCase *tests);
void add_space_tests(TCase *tests);
void add_spelling_tests(TCase *tests);
void add_step_control_tests(TCase *tests);
void add_thread_tests(TCase *tests);
void add_time_tiling_tests(TCase *tests);
void add_system_filter_tests(TCase *tests);
void add_water_tests(TCase *tests);

enum { BASES = FL_LEGENDRE + 1 };

/* Check writes to a pipe for every assertion that holds; this one is silent, and names the case. */
#define expect(condition, ...) ((condition) ? (void)0 : ck_abort_msg(__VA_ARGS__))
#define expect_near(got, wanted, tolerance)                                                                  \
  expect(fabs((got) - (wanted)) <= (tolerance), "%s is %.17g, wanted %.17g", #got, (double)(got),            \
         (double)(wanted))

/* Zeroed memory. */
void *scratch(size_t count, size_t size);
char *formatted(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Takes over an expression that the core has just made. If that is NULL, the test fails with the error. */
fl_expression *kept(fl_expression *made, const fl_error *error);
void free_scratch(void);

/* The largest difference; infinite if there is a NaN. */
double distance(const double *a, const double *b, size_t count);
double largest_magnitude(const double *values, size_t count);
bool same_bits(const double *a, const double *b, size_t count);

#endif
