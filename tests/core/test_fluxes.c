/* The numerical fluxes' properties, seen through one Euler step of one finite volume. */
#include "tests/core/random.h"
#include "tests/core/reference/physics.h"

static const fl_flux symmetric[] = {FL_CENTRAL,        FL_EC,       FL_CHANDRASHEKAR, FL_SHIMA,
                                    FL_KENNEDY_GRUBER, FL_FJORDHOLM};

static fl_problem one_volume(dice *source, law equation, int axis) {
  for (;;) {
    fl_problem problem = random_problem(source, (recipe){equation, 1, (size_t)axis, .degree = 0});
    bool lacks_pairs = equation == TYPED_SYSTEM && !problem.equation.two_point_flux[0][0];
    if (problem.equation.bottom || lacks_pairs) continue;
    if (equation == TYPED_SCALAR) problem.equation.flux[axis][0] = expression("u^3/3 + sin(u)");
    problem.axis[axis].left = problem.time.start = 0;
    problem.axis[axis].right = 1;
    use_method(&problem, "euler");
    use_steps(&problem, 1.0 / 64, 1);
    use_stabilizer(&problem, FL_UNSTABILIZED);
    return problem;
  }
}

static point random_state(dice *source, const fl_problem *problem) {
  point at = {.x = {between(source, -4, 4), between(source, -4, 4)}};
  at.u = evaluate_list(problem->initial, &at);
  return at;
}

static void use_state(const fl_problem *problem, const point *state, fl_expressions constants) {
  for (int v = 0; v < fl_problem_variables(problem); v++)
    constants[v] = expression(formatted("%.17g", state->u.q[v]));
}

/* F(left, inner) - F(inner, right) */
static vector net_flux(fl_problem problem, int axis, const point *left, const point *inner,
                       const point *right) {
  fl_boundary *ends = problem.axis[axis].boundary;
  ends[FL_LEFT].type = ends[FL_RIGHT].type = FL_DIRICHLET;
  use_state(&problem, left, ends[FL_LEFT].value);
  use_state(&problem, inner, problem.initial);
  use_state(&problem, right, ends[FL_RIGHT].value);
  result outcome = run(&problem);
  vector net = {0};
  for (size_t v = 0; v < outcome.unknowns; v++) net.q[v] = (outcome.u[v] - inner->u.q[v]) / problem.time.end;
  return net;
}

/* F(l, l) - F(l, r) and F(l, r) - F(r, r) add up to f(l) - f(r). */
START_TEST(every_flux_is_consistent) {
  dice source = {1200 + _i};
  for (int trial = 0; trial < 60; trial++) {
    int axis = trial % 2;
    fl_problem problem = one_volume(&source, _i, axis);
    point l = random_state(&source, &problem), r = random_state(&source, &problem);
    const physics *exact = physics_of(&problem);
    vector got = combine(1, net_flux(problem, axis, &l, &l, &r), 1, net_flux(problem, axis, &l, &r, &r));
    vector wanted = combine(1, exact->flux(&problem, &l, axis), -1, exact->flux(&problem, &r, axis));
    double difference = distance(got.q, wanted.q, FL_MAX_VARIABLES);
    expect(difference < 1e-12, "%s is inconsistent by %g", describe(&problem), difference);
  }
}
END_TEST

/* F(l, r) - F(r, l) is 0, also for states so close that the logarithmic mean takes its series. */
START_TEST(two_point_fluxes_are_symmetric) {
  dice source = {1210 + _i};
  for (int trial = 0; trial < 20; trial++) {
    int axis = trial % 2;
    fl_problem problem = one_volume(&source, _i, axis);
    point l = random_state(&source, &problem), r = random_state(&source, &problem);
    double share = pow(0.1, roll(&source, 4));
    r.u = combine(1 - share, l.u, share, r.u);
    for (size_t i = 0; i < FL_COUNT(symmetric); i++) {
      problem.space.flux = symmetric[i];
      if (!(problem.equation.type->fluxes & 1U << symmetric[i])) continue;
      double difference = largest_magnitude(net_flux(problem, axis, &l, &r, &l).q, FL_MAX_VARIABLES);
      expect(difference < 1e-13, "%s is asymmetric by %g", describe(&problem), difference);
    }
  }
}
END_TEST

static const struct {
  law law;
  fl_flux flux;
  bool conserves;
} entropy_claims[] = {{BURGERS, FL_EC, true},          {EULER, FL_EC, true},
                      {EULER, FL_CHANDRASHEKAR, true}, {WATER, FL_EC, true},
                      {WATER, FL_FJORDHOLM, true},     {TYPED_SYSTEM, FL_EC, true},
                      {EULER, FL_SHIMA, false},        {EULER, FL_KENNEDY_GRUBER, false},
                      {WATER, FL_CENTRAL, false}};

START_TEST(just_the_fluxes_that_claim_it_conserve_entropy) {
  dice source = {1220 + _i};
  for (int trial = 0; trial < 20; trial++) {
    recipe wanted = {entropy_claims[_i].law, 3 + roll(&source, 9), trial % 2 * 3, .degree = roll(&source, 6),
                     .steps = 4};
    fl_problem problem = random_problem(&source, wanted);
    if (wanted.law == TYPED_SYSTEM && !problem.equation.two_point_flux[0][0]) continue;
    problem.space.basis = FL_LOBATTO;
    problem.space.form = FL_SPLIT;
    problem.space.flux = problem.space.volume_flux = entropy_claims[_i].flux;
    if (roll(&source, 2)) use_graded_mesh(&problem);
    if (roll(&source, 2)) use_subcells(&problem, 1);
    double produced = fabs(run(&problem).last[FL_BUDGET_SPACE]);
    expect(entropy_claims[_i].conserves ? produced < 1e-14 : produced > 1e-11, "%s produces %g",
           describe(&problem), produced);
  }
}
END_TEST

void add_flux_tests(TCase *tests) {
  tcase_add_loop_test(tests, every_flux_is_consistent, 0, LAWS);
  tcase_add_loop_test(tests, two_point_fluxes_are_symmetric, 0, LAWS);
  tcase_add_loop_test(tests, just_the_fluxes_that_claim_it_conserve_entropy, 0, FL_COUNT(entropy_claims));
}
