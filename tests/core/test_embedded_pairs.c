/* The embedded methods of the Runge-Kutta pairs. test_methods.c has the methods that take the step. */
#include "tests/core/support.h"

#include <string.h>

static const struct {
  const char *name;
  int stages, order, embedded_order;
  bool uses_last_slope;
} pairs[] = {
    {"ssprk43", 4, 3, 2, false}, {"bs3", 3, 3, 2, true}, {"dp5", 6, 5, 4, true}, {"rdpk49", 9, 4, 3, true}};

static fl_tableau tableau_named(const char *name) {
  fl_problem problem;
  use_method(&problem, name);
  return problem.time.method;
}

/* The embedded method as one of its own, with a last stage at the step's result. */
static fl_tableau embedded_method(fl_tableau pair) {
  memcpy(pair.a[pair.stages++], pair.b, sizeof pair.b);
  memcpy(pair.b, pair.b_embedded, sizeof pair.b);
  return pair;
}

START_TEST(pairs_meet_their_order_conditions) {
  fl_tableau pair = tableau_named(pairs[_i].name), embedded = embedded_method(pair);
  ck_assert(pair.has_embedded);
  ck_assert_int_eq(pair.stages, pairs[_i].stages);
  ck_assert_int_eq(fl_tableau_order(&pair), pairs[_i].order);
  ck_assert_int_eq(fl_tableau_embedded_order(&pair), pairs[_i].embedded_order);
  ck_assert_int_eq(fl_tableau_order(&embedded), pairs[_i].embedded_order);
  ck_assert((pair.b_embedded[pair.stages] != 0) == pairs[_i].uses_last_slope);
  /* The order tolerates ten digits, but b . c^(k-1) = 1 / k must hold to round-off. */
  for (int k = 1; k <= pairs[_i].embedded_order; k++) {
    double sum = 0;
    for (int i = 0; i < embedded.stages; i++)
      sum += embedded.b[i] * pow(fl_tableau_node(&embedded, i), k - 1);
    expect_near(sum, 1.0 / k, 1e-15);
  }
}
END_TEST

START_TEST(rdpk49_has_its_published_nodes) {
  static const double nodes[] = {0,
                                 0.2836343005184365275,
                                 0.5484076570002894365,
                                 0.3687228761669438493,
                                 -0.6806126440140844191,
                                 0.3518526124230705802,
                                 1.6659419948795933155,
                                 0.9715279295934715835,
                                 0.9051569840159589595};
  fl_tableau pair = tableau_named("rdpk49");
  for (int i = 0; i < (int)FL_COUNT(nodes); i++) expect_near(fl_tableau_node(&pair, i), nodes[i], 1e-15);
}
END_TEST

START_TEST(faulty_embedded_weights_lose_their_order) {
  fl_tableau pair = tableau_named("rk4");
  ck_assert(!pair.has_embedded);
  ck_assert_int_eq(fl_tableau_embedded_order(&pair), 0);
  pair = tableau_named("dp5");
  pair.b_embedded[pair.stages] = 0;
  ck_assert_int_eq(fl_tableau_embedded_order(&pair), 0);
  pair.b_embedded[0] += 1.0 / 40;
  ck_assert_int_eq(fl_tableau_embedded_order(&pair), 1);
}
END_TEST

START_TEST(the_longest_tableau_has_room_for_the_last_slope) {
  fl_tableau pair = {.stages = FL_MAX_STAGES, .b = {1}, .has_embedded = true, .b_embedded = {0.5}};
  pair.b_embedded[FL_MAX_STAGES] = 0.5;
  ck_assert_int_eq(fl_tableau_embedded_order(&pair), 2);
}
END_TEST

void add_embedded_pair_tests(TCase *tests) {
  tcase_add_loop_test(tests, pairs_meet_their_order_conditions, 0, FL_COUNT(pairs));
  tcase_add_test(tests, rdpk49_has_its_published_nodes);
  tcase_add_test(tests, faulty_embedded_weights_lose_their_order);
  tcase_add_test(tests, the_longest_tableau_has_room_for_the_last_slope);
}
