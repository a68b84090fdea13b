/* The history's columns for systems, and its probes. */
#include "tests/core/random.h"

#include <string.h>

static const char *column_names(const fl_problem *problem) {
  fl_column columns[FL_MAX_COLUMNS];
  const char *names = "";
  for (int i = 0, count = fl_history_columns(problem, columns); i < count; i++)
    names = formatted("%s %s", names, fl_column_name(problem, columns[i]).text);
  return formatted("%s ", names);
}

START_TEST(columns_are_named_after_the_variables) {
  static const char *const wanted[] = {" entropy ",     " total_rho ", " total_rho_vy ",
                                       " total_rho_e ", " min_rho ",   " max_p ",
                                       " probe0_rho ",  " probe1_vx ", " probe1_p "};
  fl_problem problem = euler("rho = 1; vx = 0; vy = 0; p = 1", 2, 2, 1);
  problem.output.probe_count = 2;
  const char *names = column_names(&problem);
  for (size_t i = 0; i < FL_COUNT(wanted); i++)
    expect(strstr(names, wanted[i]), "%s lacks%s", names, wanted[i]);
  expect(!strstr(names, " energy ") && !strstr(names, " dt ") && !strstr(names, "budget_source"), "%s",
         names);
}
END_TEST

START_TEST(the_extremes_are_those_of_the_positive_variables) {
  fl_problem problem = euler("rho = 2 + sin(3*x + y); vx = 1; vy = x; p = 3 + cos(2*x - y)", 5, 3, 3);
  use_steps(&problem, 0.01, 3);
  result outcome = run(&problem);
  double least[] = {INFINITY, INFINITY}, most[] = {0, 0};
  for (const double *u = outcome.u; u < outcome.u + outcome.nodes; u++) {
    double mx = u[outcome.nodes], my = u[2 * outcome.nodes];
    double positive[] = {*u, 0.4 * (u[3 * outcome.nodes] - (mx * mx + my * my) / (2 * *u))};
    for (int k = 0; k < 2; k++) {
      least[k] = fmin(least[k], positive[k]);
      most[k] = fmax(most[k], positive[k]);
    }
  }
  for (int k = 0; k < 2; k++) {
    expect_near(history_at(&outcome, outcome.row_count - 1, (fl_column){FL_MIN, .index = k}), least[k],
                1e-14);
    expect_near(history_at(&outcome, outcome.row_count - 1, (fl_column){FL_MAX, .index = k}), most[k], 1e-14);
  }
}
END_TEST

START_TEST(a_probe_follows_the_solution) {
  fl_problem problem = advection("sin(pi*x)", 9, 8);
  problem.space.basis = _i;
  problem.output.probe_count = FL_MAX_PROBES;
  for (int probe = 0; probe < FL_MAX_PROBES; probe++)
    problem.output.probes[probe][0] = -1 + 2.0 * probe / (FL_MAX_PROBES - 1);
  result outcome = run(&problem);
  for (size_t row = 0; row < outcome.row_count; row++)
    for (int probe = 0; probe < FL_MAX_PROBES; probe++)
      expect_near(history_at(&outcome, row, (fl_column){FL_PROBE, .probe = probe}),
                  sin(M_PI * (problem.output.probes[probe][0] - outcome.rows[row].value[FL_TIME])), 1e-8);
}
END_TEST

START_TEST(a_probe_on_an_interface_takes_the_element_above) {
  static const double places[][FL_MAX_AXES] = {{0, 0}, {0, -0.5}, {-0.5, 0}, {-1, -1}, {1, 1}};
  static const double levels[] = {4, 2, 3, 1, 4};
  fl_problem problem = water("level = 1 + (x > 0) + 2*(y > 0); vx = 0.5; vy = 0", "x*y/4", 4, 2, 2);
  problem.output.probe_count = FL_COUNT(places);
  memcpy(problem.output.probes, places, sizeof places);
  use_steps(&problem, 1e-3, 1);
  result outcome = run(&problem);
  enum { VX = 3, LEVEL = 5 };
  ck_assert_str_eq(fl_variable_name(&problem, LEVEL), "level");
  for (int probe = 0; probe < problem.output.probe_count; probe++) {
    expect_near(history_at(&outcome, 0, (fl_column){FL_PROBE, LEVEL, probe}), levels[probe], 1e-14);
    expect_near(history_at(&outcome, 0, (fl_column){FL_PROBE, VX, probe}), 0.5, 1e-14);
  }
}
END_TEST

/* Each lane and block in turn holds the probe. */
START_TEST(a_probe_reads_the_states_polynomial) {
  dice source = {1600 + _i};
  for (int trial = 0; trial < 40; trial++) {
    fl_problem problem = any_problem(&source);
    double *place = problem.output.probes[problem.output.probe_count++];
    for (int a = 0; a < problem.axes; a++)
      place[a] = between(&source, problem.axis[a].left, problem.axis[a].right);
    result outcome = run(&problem);
    fl_nodal_field field = {problem.axes,
                            {problem.axis[0], problem.axis[1]},
                            problem.space.degree,
                            problem.space.basis,
                            outcome.u};
    for (int v = 0; v < fl_problem_variables(&problem); v++, field.values += outcome.nodes) {
      double wanted = 0, got = history_at(&outcome, outcome.row_count - 1, (fl_column){FL_PROBE, .index = v});
      fl_nodal_field_evaluate(&field, 1, place, &wanted);
      expect(fabs(got - wanted) < 1e-13, "trial %d, %s: the probe is %g, wanted %g", trial,
             describe(&problem), got, wanted);
    }
  }
}
END_TEST

void add_history_tests(TCase *tests) {
  tcase_add_test(tests, columns_are_named_after_the_variables);
  tcase_add_test(tests, the_extremes_are_those_of_the_positive_variables);
  tcase_add_loop_test(tests, a_probe_follows_the_solution, 0, BASES);
  tcase_add_test(tests, a_probe_on_an_interface_takes_the_element_above);
  tcase_add_loop_test(tests, a_probe_reads_the_states_polynomial, 0, 2);
}
