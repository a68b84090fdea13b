/* The expression language and its error messages. */
#include "tests/core/support.h"

#include <string.h>

static const fl_parameter parameters[] = {{"k", 20}, {"speed", -3}};
static const fl_scope scope = {FL_USES_X | FL_USES_T, parameters, .parameter_count = FL_COUNT(parameters)};

/* At x = 3 and t = 0.5. */
static const struct {
  const char *text;
  double value;
} meanings[] = {
    {"1 + 2*x - 8/4/2", 6},
    {"-x^2", -9},
    {"2^3^2", 512},
    {"2**-x", 0.125},
    {"x^3 + x^4 + x^1 + x^0 + (x + 1)^-2", 112.0625},
    {"10 - x - 2", 5},
    {"k*t + speed", 7},
    {"2e4 + .5 + 1.E-1", 20000.6},
    {"2×π − x²", 2 * M_PI - 9},
    {"1e\u22122\u00a0+\tSIN(PI/2)", 1.01},
    {"(x < 3) + 2*(x <= 3) + 4*(x > t) + 8*(t >= x) + 16*(x == 3) + 32*(x != 3)", 22},
    {"x > 1 or x > 5 and x < 0", 1},
    {"not x > 5 and not t", 0},
    {"if(x > 0, t, log(-x))", 0.5},
    {"mod(-x, 2) + mod(x + t, -2)", 0.5},
    {"min(x, t) + 10*max(x, t)", 30.5},
    {"abs(-x) + sign(-t) + sign(0) + floor(-t)", 1},
    {"log(e^x) + sqrt(x + 1) + exp(0)", 6},
    {"asin(sin(t)) + acos(cos(t)) + atan(tan(t))", 1.5},
    {"sinh(t)*sech(t) - tanh(t) + cosh(0)", 1},
    {"erf(t)", 0.52049987781304654},
};

START_TEST(expressions_mean_what_they_say) {
  fl_error error;
  fl_expression *parsed = fl_expression_parse(meanings[_i].text, &scope, &error);
  expect(parsed, "%s", error.message);
  double value = 0, wanted = meanings[_i].value;
  fl_expression_evaluate(parsed, &(fl_points){.count = 1, .x = &(double){3}, .t = 0.5}, &value);
  fl_expression_free(parsed);
  expect_near(value, wanted, 1e-15 * fabs(wanted));
}
END_TEST

static const struct {
  const char *text, *message;
} mistakes[] = {
    {"", "at position 1: expected a number, a name or '(', found the end"},
    {"x 2", "at position 3: expected an operator, found '2'; write * to multiply, or ^ for a power"},
    {"π*(x", "at position 5: expected an operator or ')', found the end"},
    {"x)", "at position 2: expected an operator, found ')'; it closes no bracket"},
    {"0,5", "at position 2: expected an operator, found ','; decimals take a point, and only a function "
            "takes a list"},
    {"1 + sped", "at position 5: unknown name 'sped'; did you mean 'speed'?"},
    {"sqr(x)", "at position 1: sqr is ambiguous here: it is the square in some languages and the root in "
               "others; write a^2 or sqrt(a)"},
    {"u", "at position 1: unknown name 'u'; allowed here are x, t, pi, e, functions and parameters"},
    {"sin x", "at position 1: sin is a function; write sin(...)"},
    {"max(x)", "at position 1: max takes 2 or more arguments, found 1"},
    {"sin(1, 2, 3, 4, 5)", "at position 1: sin takes 1 argument, found 5"},
    {"sqtr(x)", "at position 1: unknown function 'sqtr'; did you mean 'sqrt'?"},
    {"1e999", "at position 1: 1e999 is too large for a double"},
    {"x * * 2", "at position 5: expected a number, a name or '(', found '*'"},
};

START_TEST(mistakes_are_named_with_their_position) {
  fl_error error;
  ck_assert_ptr_null(fl_expression_parse(mistakes[_i].text, &scope, &error));
  ck_assert_str_eq(error.message, mistakes[_i].message);
}
END_TEST

static char *repeated(const char *part, size_t times, const char *end) {
  char *text = scratch(strlen(part) * times + strlen(end) + 1, 1), *next = text;
  for (size_t i = 0; i < times; i++) next = stpcpy(next, part);
  stpcpy(next, end);
  return text;
}

START_TEST(length_and_depth_are_limited) {
  static const char *const nestings[] = {"(", "-", "x^", "not ", "sin("};
  fl_error error;
  for (size_t i = 0; i < FL_COUNT(nestings); i++) {
    ck_assert_ptr_null(fl_expression_parse(repeated(nestings[i], 2000, "x"), &scope, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "limit on depth"));
  }
  ck_assert_ptr_null(fl_expression_parse(repeated("x+", 5000, "x"), &scope, &error));
  ck_assert_ptr_nonnull(strstr(error.message, "limit on an expression's length"));
}
END_TEST

START_TEST(long_expressions_run_over_long_batches) {
  enum { POINTS = 1001 };
  double x[POINTS], values[POINTS];
  for (int i = 0; i < POINTS; i++) x[i] = i;
  fl_expression_evaluate(expression(repeated("x+", 4999, "u")), &(fl_points){POINTS, x, x, 0}, values);
  for (int i = 0; i < POINTS; i++) expect_near(values[i], 5000 * i, 0);
}
END_TEST

START_TEST(long_expressions_have_derivatives) {
  const fl_expression *product = expression(repeated("u*", 4999, "u"));
  double curvature = 0;
  fl_expression_evaluate(derivative(product, 2), &(fl_points){.count = 1, .u = &(double){1}}, &curvature);
  expect_near(curvature, 5000 * 4999, 0);
}
END_TEST

START_TEST(parameters_cannot_take_known_names) {
  static const char *const refused[] = {"", "x", "e", "Pi", "sin", "and", "2a", "a b", "a-b", "π"};
  fl_error error;
  for (size_t i = 0; i < FL_COUNT(refused); i++)
    expect(!fl_check_parameter_name(refused[i], &error), "'%s' was accepted", refused[i]);
  ck_assert(fl_check_parameter_name("u_left2", &error));
}
END_TEST

void add_expression_tests(TCase *tests) {
  tcase_add_loop_test(tests, expressions_mean_what_they_say, 0, FL_COUNT(meanings));
  tcase_add_loop_test(tests, mistakes_are_named_with_their_position, 0, FL_COUNT(mistakes));
  tcase_add_test(tests, length_and_depth_are_limited);
  tcase_add_test(tests, long_expressions_run_over_long_batches);
  tcase_add_test(tests, long_expressions_have_derivatives);
  tcase_add_test(tests, parameters_cannot_take_known_names);
}
