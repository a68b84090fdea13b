#include "tests/core/comparison.h"

#include "tests/core/reference/reference.h"
#include "tests/core/support.h"

#include <string.h>

#define TOLERANCE 1e-11

unsigned paths_of(fl_name plan) {
  unsigned paths = 0;
  for (int path = 0; path < FL_FAST_PATHS; path++)
    if (strstr(plan.text, fl_fast_path_names[path])) paths |= 1U << path;
  return paths;
}

static void expect_figure(const char *run_name, const char *figure, double got, double wanted) {
  expect(fabs(got - wanted) < TOLERANCE * fmax(1, fabs(wanted)), "%s: %s is %.17g, wanted %.17g", run_name,
         figure, got, wanted);
}

static void expect_agreement(const fl_problem *problem, const char *run_name, const result *got,
                             const reference_result *wanted) {
  expect(got->progress.outcome == FL_FINISHED, "%s: %s", run_name, got->progress.report.message);
  expect_figure(run_name, "the number of steps", got->last[FL_STEP], wanted->last.value[FL_STEP]);
  expect_figure(run_name, "the first energy", got->first[FL_ENERGY], wanted->first.value[FL_ENERGY]);
  expect_figure(run_name, "the difference in the state", distance(got->u, wanted->u, got->unknowns), 0);
  static const fl_quantity quantities[] = {
      FL_TIME,        FL_ENERGY,         FL_BUDGET_SPACE,        FL_BUDGET_SOURCE,
      FL_BUDGET_TIME, FL_BUDGET_LIMITER, FL_BUDGET_STABILIZATION};
  for (size_t i = 0; i < FL_COUNT(quantities); i++)
    expect_figure(run_name, fl_column_name(problem, (fl_column){.quantity = quantities[i]}).text,
                  got->last[quantities[i]], wanted->last.value[quantities[i]]);
  for (int v = 0; v < fl_problem_variables(problem); v++) {
    double total = history_at(got, got->row_count - 1, (fl_column){FL_MASS, .index = v});
    expect_figure(run_name, "a total", total, wanted->totals[v]);
    if (!problem->exact[0]) continue;
    expect_figure(run_name, "an l1 error", got->errors[v].l1, wanted->errors[v].l1);
    expect_figure(run_name, "an l2 error", got->errors[v].l2, wanted->errors[v].l2);
    expect_figure(run_name, "a largest error", got->errors[v].linf, wanted->errors[v].linf);
  }
}

/* Forbids each path of a plan in turn, and goes on from the plans that result. */
static unsigned compare_plans(const fl_problem *problem, fl_solver_options options,
                              const reference_result *wanted, bool seen[ALL_FAST_PATHS + 1]) {
  result got = run_as(problem, (manner){.options = options});
  const char *run_name =
      formatted("%s, by %s with %s", describe(problem), got.plan.text, fl_isa_names[options.isa]);
  unsigned paths = paths_of(got.plan), taken = paths;
  expect(!(paths & options.forbidden_paths), "%s: a path of %#x was taken", run_name,
         options.forbidden_paths);
  expect_agreement(problem, run_name, &got, wanted);
  if (seen[paths]) return taken;
  seen[paths] = true;
  for (int path = 0; path < FL_FAST_PATHS; path++) {
    fl_solver_options fewer = {options.isa, .forbidden_paths = options.forbidden_paths | 1U << path};
    if (path == FL_MODAL_ENGINE && seen[0]) continue;
    if (paths & 1U << path) taken |= compare_plans(problem, fewer, wanted, seen);
  }
  return taken;
}

unsigned compare_with_reference(const fl_problem *problem) {
  mark_point();
  reference_result wanted = run_reference(problem);
  mark_point();
  unsigned taken = 0;
  for (fl_isa isa = FL_PORTABLE; isa <= fl_best_isa(FL_AVX512); isa++) {
    bool seen[ALL_FAST_PATHS + 1] = {0};
    taken |= compare_plans(problem, (fl_solver_options){.isa = isa}, &wanted, seen);
  }
  return taken;
}
