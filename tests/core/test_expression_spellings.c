/* Expressions as they are written in other languages and in print. */
#include "core/expression/program.h"
#include "core/expression/vocabulary.h"
#include "tests/core/support.h"

#include <stdio.h>
#include <string.h>

static const fl_parameter parameters[] = {{"k", 20}, {"alpha", 0.25}, {"x0", -0.5}};
static const fl_scope scope = {FL_USES_U | FL_USES_X | FL_USES_T, parameters,
                               .parameter_count = FL_COUNT(parameters)};

static fl_expression *parsed(const char *text, const fl_scope *names) {
  fl_error error;
  fl_expression *function = fl_expression_parse(text, names, &error);
  expect(function, "%s: %s", text, error.message);
  return function;
}

/* The derivative of this order in u, where u and x are both `at` and t is 0.5. */
static double value_at(const fl_expression *function, int order, double at) {
  double value = 0;
  fl_expression_evaluate(derivative(function, order), &(fl_points){1, &at, &at, 0.5}, &value);
  return value;
}

static void expect_close(const char *text, double at, double found, double wanted, double tolerance) {
  expect(found == wanted || fabs(found - wanted) <= tolerance || (isnan(found) && isnan(wanted)),
         "%s at %g is %.17g, wanted %.17g", text, at, found, wanted);
}

static const struct {
  const char *pasted, *plain;
} translations[] = {
    /* Python */
    {"np.where(np.abs(x) < 0.5, np.cos(np.pi*x), 0)", "if(abs(x) < 0.5, cos(pi*x), 0)"},
    {"numpy.exp(-x**2) + math.e + scipy.special.erf(x)", "exp(-x^2) + e + erf(x)"},
    {"1.0 if -0.5 <= x < 0.3 else 2 if x > 1 else 0.", "if(x >= -0.5 and x < 0.3, 1, if(x > 1, 2, 0))"},
    {"np.where((x > 0) & ~(x > 1) | (x < -1), 1, 0)", "x > 0 and x <= 1 or x < -1"},
    {"np.maximum(0, 1 - np.fabs(x)) + np.clip(x, 0, 1)", "max(0, 1 - abs(x)) + min(max(x, 0), 1)"},
    {"np.heaviside(x, 1) + np.ones_like(x)  # a step", "(x >= 0) + 1"},
    {"(x < 0).astype(float)*1_000", "(x < 0)*1000"},
    {"np.logical_and(x > 0, True)", "x > 0"},
    {"math.log(8, 2)*np.power(x, 2)", "3*x^2"},
    /* Julia */
    {"ifelse(abs(x) ≤ 0.5, 2sinpi(x), 0.5x^2)", "if(abs(x) <= 0.5, 2*sin(pi*x), 0.5*x^2)"},
    {"@. exp(-k*(x - x₀)^2) + α", "exp(-k*(x - x0)^2) + alpha"},
    {"sin.(2π .* x) .+ 1f0", "sin(2*pi*x) + 1"},
    {"0 < x < 1 ? one(x) : zero(x)", "x > 0 and x < 1"},
    {"Base.log(2, 8) + clamp(x, -1, 1)", "3 + min(max(x, -1), 1)"},
    /* MATLAB */
    {"exp(-20.*x.^2).*heaviside(x);", "exp(-20*x^2)*(1 + sign(x))/2"},
    {"1./(1 + x.^2) + ...\n 1d-1", "1/(1 + x^2) + 0.1"},
    {"double(x > 0 & x < 1 | x == -2)", "x > 0 and x < 1 or x == -2"},
    {"(x ~= 0).*ones(size(x))", "x != 0"},
    /* C */
    {"x > 0 && x < 0.5 ? pow(x, 2) : log10(3 + x)", "if(x > 0 and x < 0.5, x^2, log(3 + x)/log(10))"},
    {"x < 0 ? 1 : x < 1 ? 2 : 3", "if(x < 0, 1, if(x < 1, 2, 3))"},
    {"!(x < 0) || x < -1", "x >= 0 or x < -1"},
    {"0.5f*std::sin(M_PI*x) + expf(x) /* a wave */", "0.5*sin(pi*x) + exp(x)"},
    {"(double)k/3 + fmax(x, 0)", "k/3 + max(x, 0)"},
    /* Print and LaTeX */
    {"2 sin(2πx)cos(t)", "2*sin(2*pi*x)*cos(t)"},
    {"sin²(x) + cos^2(t) + (2 + x²)⁻¹", "sin(x)^2 + cos(t)^2 + 1/(2 + x^2)"},
    {"½ u² + √(1 + |x|)", "u^2/2 + sqrt(1 + abs(x))"},
    {"\\frac{1}{2} e^{-x^2} \\cdot \\sin\\left(\\pi x\\right)", "0.5*exp(-x^2)*sin(pi*x)"},
    {"sgn(x)*ln(3 + x) + arctan(x)", "sign(x)*log(3 + x) + atan(x)"},
    {"min(x, t, 0.1, 1) + max(-x, x, 1)", "min(x, 0.1) + max(abs(x), 1)"},
    {"1 > x >= 0", "x < 1 and x >= 0"},
};

START_TEST(pasted_text_means_what_its_language_says) {
  static const double points[] = {-2, -1, -0.5, -0.2, 0, 0.1, 0.3, 0.5, 0.9, 1, 1.7};
  fl_expression *pasted = parsed(translations[_i].pasted, &scope),
                *plain = parsed(translations[_i].plain, &scope);
  for (size_t i = 0; i < FL_COUNT(points); i++) {
    double wanted = value_at(plain, 0, points[i]);
    expect_close(translations[_i].pasted, points[i], value_at(pasted, 0, points[i]), wanted,
                 2e-15 * (1 + fabs(wanted)));
  }
  fl_expression_free(pasted);
  fl_expression_free(plain);
}
END_TEST

static const struct {
  const char *text;
  double (*of_one)(double);
  double (*of_two)(double, double);
} library_functions[] = {
    {"asinh(x)", .of_one = asinh},    {"acosh(x)", .of_one = acosh},
    {"atanh(x)", .of_one = atanh},    {"ceil(x)", .of_one = ceil},
    {"trunc(x)", .of_one = trunc},    {"round(x)", .of_one = round},
    {"np.round(x)", .of_one = rint},  {"exp2(x)", .of_one = exp2},
    {"log2(x)", .of_one = log2},      {"nthroot(x, 3)", .of_one = cbrt},
    {"atan2(x, t)", .of_two = atan2}, {"hypot(x, t)", .of_two = hypot},
    {"fmod(x, t)", .of_two = fmod},   {"copysign(x, t)", .of_two = copysign},
    {"fmin(x, t)", .of_two = fmin},
};

START_TEST(functions_agree_with_the_c_library) {
  static const double points[] = {-1e200, -7.25, -2.5, -1, -0.5, -1e-9, 0, 1e-200, 0.3, 0.5, 1, 1.5, 2.5, 40};
  const char *text = library_functions[_i].text;
  fl_expression *function = parsed(text, &scope);
  for (size_t i = 0; i < FL_COUNT(points); i++) {
    for (size_t j = 0; j < FL_COUNT(points); j++) {
      double x = points[i], t = points[j], found = 0;
      double wanted =
          library_functions[_i].of_one ? library_functions[_i].of_one(x) : library_functions[_i].of_two(x, t);
      fl_expression_evaluate(function, &(fl_points){.count = 1, .x = &x, .t = t}, &found);
      expect_close(text, x, found, wanted, 1e-15 * fabs(wanted));
    }
  }
  fl_expression_free(function);
}
END_TEST

START_TEST(every_function_of_the_vocabulary_parses) {
  static const char *const arguments[] = {"x", "x, t", "x, t, k"};
  for (const fl_compound_function *entry = fl_compound_functions; entry->names; entry++) {
    if (!entry->formula) continue;
    int count = entry->arguments == FL_TWO_OR_MORE ? 3 : entry->arguments;
    char text[64];
    snprintf(text, sizeof text, "%.*s(%s)", (int)strcspn(entry->names, " "), entry->names,
             arguments[count - 1]);
    fl_expression_free(parsed(text, &scope));
  }
}
END_TEST

static const char *const fluxes[] = {
    "log10(2 + u)", "log2(2 + u)",  "log1p(u)",    "expm1(u)",      "erfc(u)",       "cbrt(2 + u)",
    "sinpi(u)",     "cospi(u)",     "hypot(u, 2)", "atan2(u, 0.4)", "atan2(1, u)",   "asinh(u)",
    "atanh(u)",     "acosh(2 + u)", "np.sinc(u)",  "sigmoid(u)",    "pow(2 + u, u)", "u > 2 ? u : u^3",
};

START_TEST(derivatives_agree_with_differences) {
  static const double points[] = {-0.7, 0, 0.005, 0.5};
  const double h = 1e-5;
  fl_expression *flux = parsed(fluxes[_i], &scope);
  for (size_t i = 0; i < FL_COUNT(points); i++) {
    for (int order = 1; order <= 2; order++) {
      double u = points[i],
             wanted = (value_at(flux, order - 1, u + h) - value_at(flux, order - 1, u - h)) / (2 * h);
      expect_close(fluxes[_i], u, value_at(flux, order, u), wanted, 1e-7 * (1 + fabs(wanted)));
    }
  }
  fl_expression_free(flux);
}
END_TEST

static const struct {
  const char *text, *advice;
} refusals[] = {
    {"1/2x", "write a/(b*c) or a/b*c"},
    {"e^2x", "write a^(b*c) or a^b*c"},
    {"√2x", "write sqrt(a*b) or sqrt(a)*b"},
    {"x.^2.^3", "write (a^b)^c or a^(b^c)"},
    {"x % 2", "write mod(a, b)"},
    {"x // 2", "floor(a/b)"},
    {"log(x, 2)", "write log(a)/log(base)"},
    {"sinc(x)", "write np.sinc(a)"},
    {"round(2.5)", "write rint(a)"},
    {"np.max(x, 0)", "write max(a, b)"},
    {"x & 1", "write && or and"},
    {"(x > 0) & (t > 0) == 0", "write && or and"},
    {"0 < x > 1", "join these with and"},
    {"x < 1 == t", "join these with and"},
    {"sin^-1(x)", "such as asin"},
    {"u(1 - u)", "write * to multiply"},
    {"kx", "write k*x"},
    {"x[1]", "write x for x[1]"},
    {"lambda x: x", "give only the formula"},
    {"@(x) x.^2", "give only the formula"},
    {"f(u) = u^2", "give only the formula"},
    {"foo.sin(x)", "write the function's name alone"},
    {"erfi(x)", "it is no function"},
    {"gamma(u)", "but not u"},
};

START_TEST(ambiguous_text_is_refused_with_a_spelling_that_works) {
  fl_error error;
  expect(!fl_expression_parse(refusals[_i].text, &scope, &error), "%s was accepted", refusals[_i].text);
  expect(strstr(error.message, refusals[_i].advice), "%s: %s", refusals[_i].text, error.message);
}
END_TEST

START_TEST(a_parameter_hides_a_function_or_constant_of_its_name) {
  static const char *const names[] = {"gamma", "pow", "ln",   "sgn", "where", "np",
                                      "M_PI",  "inf", "true", "f",   "step"};
  for (size_t i = 0; i < FL_COUNT(names); i++) {
    fl_error error;
    expect(fl_check_parameter_name(names[i], &error), "%s", error.message);
    fl_expression *value =
        parsed(names[i], &(fl_scope){0, &(fl_parameter){names[i], 7}, .parameter_count = 1});
    expect_near(value_at(value, 0, 0), 7, 0);
    fl_expression_free(value);
  }
  fl_expression *product = parsed("1.5f", &(fl_scope){0, &(fl_parameter){"f", 2}, .parameter_count = 1});
  expect_near(value_at(product, 0, 0), 3, 0);
  fl_expression_free(product);
}
END_TEST

void add_spelling_tests(TCase *tests) {
  tcase_add_loop_test(tests, pasted_text_means_what_its_language_says, 0, FL_COUNT(translations));
  tcase_add_loop_test(tests, functions_agree_with_the_c_library, 0, FL_COUNT(library_functions));
  tcase_add_test(tests, every_function_of_the_vocabulary_parses);
  tcase_add_loop_test(tests, derivatives_agree_with_differences, 0, FL_COUNT(fluxes));
  tcase_add_loop_test(tests, ambiguous_text_is_refused_with_a_spelling_that_works, 0, FL_COUNT(refusals));
  tcase_add_test(tests, a_parameter_hides_a_function_or_constant_of_its_name);
}
