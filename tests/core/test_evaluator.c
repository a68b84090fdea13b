/* The vector evaluator against the plain one, on random expressions. A test's index is its seed. */
#include "core/expression/program.h"
#include "tests/core/random.h"

static const char *random_text(dice *source, int depth) {
  static const char *const leaves[] = {"u", "u", "u", "x", "x", "y", "t"};
  static const char *const unary[] = {"-(%s)",       "(%s)^2",       "(%s)^3", "(%s)^7",
                                      "(%s)^-1",     "(%s)^-2",      "2^(%s)", "abs(%s)^1.5",
                                      "abs(%s)^0.5", "(not %s > 0)", "(%s)/3"};
  static const char *const binary[] = {
      "(%s + %s)",     "(%s - %s)",           "(%s)*(%s)",
      "(%s)*(%s)",     "(%s)/(%s)",           "abs(%s)^(%s)",
      "mod(%s, %s)",   "min(%s, %s)",         "max(%s, %s)",
      "(%s < %s)",     "(%s >= %s)",          "(%s == %s)",
      "(%s != %s)",    "(%s > 0 and %s > 0)", "(%s > 0 or %s > 0)",
      "hypot(%s, %s)", "atan2(%s, %s)",       "logmean(1 + abs(%s), 1 + abs(%s))"};
  if (depth == 0 || roll(source, 8) == 0)
    return roll(source, 5) ? leaves[roll(source, FL_COUNT(leaves))] : formatted("%g", between(source, 0, 3));
  int kind = roll(source, 10), functions = 0;
  const char *a = random_text(source, depth - 1);
  while (fl_functions[functions].name) functions++;
  const fl_function *function = &fl_functions[roll(source, functions)];
  if (function->apply == tgamma) a = "x + t"; /* it may not use u */
  if (kind < 3 && function->op == OP_FUNCTION) return formatted("%s(%s)", function->name, a);
  if (kind < 4) return formatted(unary[roll(source, FL_COUNT(unary))], a);
  const char *b = random_text(source, depth - 1);
  if (kind < 9) return formatted(binary[roll(source, FL_COUNT(binary))], a, b);
  return formatted("if(%s > 0.2, %s, %s)", random_text(source, 1), a, b);
}

/* False if a value is not finite or large, or if a nudge of the variables shows that round-off decides it. */
static bool evaluate_plainly(const fl_expression *formula, const fl_points *nodes, double *values) {
  fl_expression_evaluate(formula, nodes, values);
  for (size_t i = 0; i < nodes->count; i++) {
    for (int sign = -1; sign <= 1; sign += 2) {
      double nudge = sign * 1e-12, u = nodes->u[i] + nudge;
      double x[] = {nodes->x[i] + 2 * nudge, nodes->x[nodes->count + i] - 3 * nudge};
      double nudged = fl_value_at(formula, &u, x, nodes->t + 5 * nudge);
      if (!(fabs(values[i]) < 1e3 && fabs(nudged - values[i]) < 1e-9)) return false;
    }
  }
  return true;
}

/* Nothing flows, so an Euler step of 1 adds the source's value at each node. */
START_TEST(a_source_has_the_plain_evaluators_values) {
  dice source = {1100 + _i};
  for (int compared = 0; compared < 100;) {
    fl_problem problem = advection("0.3 + sin(7*x + 3*y)/2", 1 + roll(&source, 21), roll(&source, 3));
    problem.equation.constant[0] = 0;
    use_plane(&problem, 1 + roll(&source, 3));
    problem.axis[0].left = problem.axis[1].left = roll(&source, 2) ? 0.1 : -0.9;
    problem.time.start = 0.375;
    use_method(&problem, "euler");
    use_steps(&problem, 1.375, 1);
    const char *text = random_text(&source, 1 + roll(&source, 5));
    problem.source[0] = expression(text);

    size_t count = fl_problem_nodes(&problem);
    double *x = scratch(4 * count, sizeof *x), *u = x + 2 * count, *wanted = u + count;
    for (int axis = 0; axis < 2; axis++)
      fl_node_positions(&problem, axis, 0, fl_problem_elements(&problem), x + (size_t)axis * count);
    fl_points nodes = {count, u, x, problem.time.start};
    fl_expression_evaluate(problem.initial[0], &(fl_points){.count = count, .x = x}, u);
    if (!evaluate_plainly(problem.source[0], &nodes, wanted)) continue;
    compared++;
    for (fl_isa isa = FL_PORTABLE; isa <= fl_best_isa(FL_AVX512); isa++) {
      result got = run_as(&problem, (manner){.options.isa = isa});
      expect(got.progress.outcome == FL_FINISHED, "%s with %s: %s", text, fl_isa_names[isa],
             got.progress.report.message);
      for (size_t i = 0; i < count; i++)
        expect(fabs(got.u[i] - u[i] - wanted[i]) < 1e-12 * (1 + fabs(wanted[i])),
               "%s with %s is %.17g at u = %.17g, x = %.17g, y = %.17g; wanted %.17g", text,
               fl_isa_names[isa], got.u[i] - u[i], u[i], x[i], x[count + i], wanted[i]);
    }
  }
}
END_TEST

void add_evaluator_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_source_has_the_plain_evaluators_values, 0, 6);
}
