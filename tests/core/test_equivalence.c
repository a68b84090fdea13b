/* Problems that are posed in two ways, and must have one result. */
#include "tests/core/random.h"
#include "tests/core/systems.h"

#include <string.h>

/* All but the equation and the data. A Dirichlet value becomes the initial data. */
static void copy_settings(fl_problem *to, const fl_problem *from) {
  to->space = from->space;
  to->time = from->time;
  to->stabilization = from->stabilization;
  to->limiter = from->limiter;
  to->limiter.indicator = NULL;
  for (int axis = 0; axis < from->axes; axis++) {
    to->axis[axis] = from->axis[axis];
    for (int side = 0; side < FL_SIDES; side++)
      memcpy(to->axis[axis].boundary[side].value, to->initial, sizeof to->initial);
  }
}

/* A flow in the coordinate `x`. With a second axis, nothing moves along it. */
static fl_problem flow_along(law equation, const char *x, bool in_plane) {
  const char *a = formatted("(1 + sin(5*%s - t)/8 + (%s > 0.1234)/8)", x, x),
             *b = formatted("cos(7*%s)/4", x);
  const char *across = *x == 'x' ? "y" : "x", *bottom = formatted("sin(3*%s)/8", x);
  const char *velocity = in_plane ? formatted("v%s = %s; v%s = 0", x, b, across) : formatted("v = %s", b);
  fl_problem problem;
  switch (equation) {
  case ADVECTION: problem = advection(a, 1, 0); break;
  case BURGERS: problem = burgers(b, 1, 0); break;
  case TYPED_SCALAR: problem = scalar("exp(u/2) - u/2", b, 1, 0); break;
  case EULER: return euler(formatted("rho = %s; %s; p = 1 + %s", a, velocity, bottom), 1, in_plane, 0);
  case WATER: return water(formatted("level = %s; %s", a, velocity), bottom, 1, in_plane, 0);
  default:
    return typed_system(&isothermal_gas, formatted("rho = %s; m%s = %s; m%s = 0", a, x, b, across), 1,
                        in_plane, 0);
  }
  if (in_plane) use_plane(&problem, 1);
  return problem;
}

static fl_problem random_settings(dice *source, law equation) {
  for (;;) {
    fl_problem problem = random_problem(
        source, (recipe){equation, 1 + roll(source, 11), .degree = roll(source, 6), .steps = 5});
    add_random_features(source, &problem);
    if (problem.time.cfl > 0) use_steps(&problem, problem.time.end, 5);
    if (problem.stabilization.type == FL_RELAXATION) avoid_tiny_last_step(&problem, 5);
    if (problem.space.basis != FL_LEGENDRE && (equation != WATER || problem.equation.bottom)) return problem;
  }
}

/* Which variable of the plane holds a variable of one dimension. */
static size_t variable_in_plane(law equation, size_t variable, int axis) {
  if (variable == 1) return 1 + (size_t)axis;
  if (variable == 2) return equation == EULER ? 3 : 2 - (size_t)axis;
  return 0;
}

START_TEST(a_flow_along_either_axis_is_the_one_dimensional_one) {
  dice source = {1500 + _i};
  for (int trial = 0; trial < 40; trial++) {
    int axis = trial % 2;
    fl_problem settings = random_settings(&source, _i);
    fl_problem line = flow_along(_i, "x", false), plane = flow_along(_i, axis ? "y" : "x", true);
    copy_settings(&line, &settings);
    copy_settings(&plane, &settings);
    plane.axis[axis] = plane.axis[0];
    plane.axis[1 - axis] = (fl_axis){.left = 0, .right = 8, .elements = 1 + roll(&source, 5)};
    result wanted = run(&line), got = run(&plane);
    size_t n = (size_t)line.space.degree + 1, columns = plane.axis[0].elements;
    for (size_t node = 0; node < got.nodes; node++) {
      size_t element = node / (n * n),
             along = axis ? element / columns * n + node / n % n : element % columns * n + node % n;
      for (size_t v = 0; v < wanted.unknowns / wanted.nodes; v++) {
        double difference =
            got.u[variable_in_plane(_i, v, axis) * got.nodes + node] - wanted.u[v * wanted.nodes + along];
        expect(fabs(difference) < 1e-11, "trial %d, %s: variable %zu differs by %g", trial, describe(&plane),
               v, difference);
      }
    }
    for (int column = FL_BUDGET_SPACE; column <= FL_BUDGET_LIMITER; column++)
      expect(fabs(got.last[column] / 8 - wanted.last[column]) < 1e-12,
             "trial %d, %s: the budget differs by %g", trial, describe(&plane),
             got.last[column] / 8 - wanted.last[column]);
  }
}
END_TEST

/* A typed system's outflow cannot tell that every wave leaves, so this flow is subsonic. */
START_TEST(euler_typed_out_equals_the_built_in_one) {
  static const fl_flux fluxes[] = {FL_LLF, FL_CENTRAL, FL_EC};
  const char *y = _i ? "y" : "0.4";
  const char *rho = formatted("1 + sin(5*x + 2*%s)/8 + (x > 0.1234)/8", y),
             *mx = formatted("cos(7*x - %s)/6", y);
  const char *my = _i ? "sin(x + 6*y)/6" : "0", *total = formatted("3 + cos(4*x + 3*%s - t)/5", y);
  const char *momenta = _i ? formatted("rho_vx = %s; rho_vy = %s", mx, my) : formatted("rho_v = %s", mx);
  dice source = {1510 + _i};
  for (int trial = 0; trial < 40; trial++) {
    fl_problem settings = random_problem(&source, (recipe){EULER, 1 + roll(&source, 11), 3 * (size_t)_i,
                                                           .degree = roll(&source, 5), .steps = 5});
    settings.space.flux = fluxes[roll(&source, 3)];
    settings.space.volume_flux = fluxes[1 + roll(&source, 2)];
    if (roll(&source, 2)) use_boundary_type(&settings, roll(&source, 2) ? FL_DIRICHLET : FL_OUTFLOW);
    if (settings.space.basis == FL_LOBATTO && roll(&source, 2)) use_subcells(&settings, 0.5);
    fl_problem built_in = euler(formatted("rho = %s; %s; rho_e = %s", rho, momenta, total), 1, (size_t)_i, 0);
    fl_problem typed =
        typed_system(&typed_euler, formatted("rho = %s; mx = %s; my = %s; total = %s", rho, mx, my, total), 1,
                     (size_t)_i, 0);
    copy_settings(&built_in, &settings);
    copy_settings(&typed, &settings);
    if (typed.limiter.subcell)
      typed.limiter.indicator = expression_for(&typed, "rho*total - (mx^2 + my^2)/2");
    result wanted = run(&built_in), got = run(&typed);
    size_t nodes = got.nodes;
    double difference = fmax(distance(got.u, wanted.u, wanted.unknowns - nodes),
                             distance(got.u + 3 * nodes, wanted.u + wanted.unknowns - nodes, nodes));
    for (int column = FL_BUDGET_SPACE; column <= FL_BUDGET_LIMITER; column++)
      difference = fmax(difference, distance(&got.last[column], &wanted.last[column], 1));
    expect(difference < 1e-11, "trial %d, %s: it differs by %g", trial, describe(&typed), difference);
  }
}
END_TEST

static result run_wave(const fl_problem *settings, double speed, const char *initial, const char *source) {
  fl_problem problem = advection(initial, 1, 0);
  copy_settings(&problem, settings);
  problem.equation.constant[0] = speed;
  if (source) problem.source[0] = expression(source);
  return run(&problem);
}

/* (p + v) / sqrt 2 travels to the right and (p - v) / sqrt 2 to the left, and their energies add up. */
START_TEST(acoustics_is_two_advections) {
  const char *rightward = "sin(2*x - t) + (x > 0.1)", *leftward = "cos(3*x + t)";
  const char *state = formatted("p = (%s + %s)/sqrt(2); v = (%s - %s)/sqrt(2); w = 0", rightward, leftward,
                                rightward, leftward);
  dice source = {700 + _i};
  for (int trial = 0; trial < 60; trial++) {
    recipe wanted = {TYPED_SYSTEM, 1 + roll(&source, trial % 10 ? 24 : 500), .degree = roll(&source, 8)};
    fl_problem settings = random_problem(&source, wanted), problem = typed_system(&acoustics, state, 1, 0, 0);
    if (settings.stabilization.strength != FL_FIXED) use_stabilizer(&settings, FL_UNSTABILIZED);
    if (settings.time.cfl > 0) use_steps(&settings, settings.time.end, 20);
    if (roll(&source, 2)) use_graded_mesh(&settings);
    if (roll(&source, 2)) use_boundary_type(&settings, FL_DIRICHLET);
    copy_settings(&problem, &settings);
    bool forced = roll(&source, 2);
    if (forced) parse_list(&problem, "(x - t + 2)/sqrt(2); (x - t - 2)/sqrt(2)", problem.source);
    result both = run(&problem), right = run_wave(&settings, 1, rightward, forced ? "x - t" : NULL),
           left = run_wave(&settings, -1, leftward, forced ? "2" : NULL);
    double difference = fabs(both.last[FL_ENERGY] - right.last[FL_ENERGY] - left.last[FL_ENERGY]);
    for (size_t i = 0; i < both.nodes; i++) {
      difference = fmax(difference, fabs(both.u[i] - (right.u[i] + left.u[i]) / sqrt(2)));
      difference = fmax(difference, fabs(both.u[both.nodes + i] - (right.u[i] - left.u[i]) / sqrt(2)));
    }
    for (int column = FL_BUDGET_SPACE; column <= FL_BUDGET_LIMITER; column++)
      difference = fmax(difference, fabs(both.last[column] - right.last[column] - left.last[column]));
    expect(difference < 1e-11, "trial %d, %s: it differs by %g", trial, describe(&problem), difference);
  }
}
END_TEST

START_TEST(two_halves_equal_the_whole) {
  dice source = {1520 + _i};
  for (int trial = 0; trial < 30; trial++) {
    size_t rows = trial % 3 ? 0 : 1 + roll(&source, 4);
    fl_problem problem =
        random_problem(&source, (recipe){_i, 1 + roll(&source, 11), rows, roll(&source, 6), 8, true});
    add_random_features(&source, &problem);
    if (problem.stabilization.type == FL_RELAXATION) continue; /* its steps are not even */
    double start = problem.time.start, end = problem.time.end;
    use_steps(&problem, end, 8);
    result whole = run(&problem);
    use_steps(&problem, (start + end) / 2, 4);
    result first = run(&problem);
    fl_nodal_field field = {
        problem.axes, {problem.axis[0], problem.axis[1]}, problem.space.degree, problem.space.basis, first.u};
    fl_error error;
    for (int v = 0; v < fl_problem_variables(&problem); v++, field.values += first.nodes)
      problem.initial[v] = kept(fl_expression_from_field(&field, &error), &error);
    problem.time.start = problem.time.end;
    use_steps(&problem, end, 4);
    double difference = distance(run(&problem).u, whole.u, whole.unknowns);
    expect(difference < 1e-12, "trial %d, %s: it differs by %g", trial, describe(&problem), difference);
  }
}
END_TEST

void add_equivalence_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_flow_along_either_axis_is_the_one_dimensional_one, 0, LAWS);
  tcase_add_loop_test(tests, euler_typed_out_equals_the_built_in_one, 0, 2);
  tcase_add_loop_test(tests, acoustics_is_two_advections, 0, 4);
  tcase_add_loop_test(tests, two_halves_equal_the_whole, 0, LAWS);
}
