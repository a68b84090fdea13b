#include "core/expression/vocabulary.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* With n the whole number nearest to a, sin(pi a) = (-1)^n sin(pi (a - n)), and a - n is exact. */
#define NEAREST "floor(a + 0.5)"
#define PARITY "(1 - 2*(" NEAREST " - 2*floor(" NEAREST "/2)))"

/* Where the squares could overflow or vanish, hypot divides by the larger argument first. */
#define LARGER "if(abs(a) < abs(b), abs(b), abs(a))"
#define SMALLER "if(abs(a) < abs(b), abs(a), abs(b))"
#define HYPOT                                                                                                \
  "if(1e-75 < " LARGER " < 1e75, sqrt(a^2 + b^2), "                                                          \
  "if(" SMALLER " == 0, abs(a) + abs(b), " LARGER "*sqrt(1 + (" SMALLER "/" LARGER ")^2)))"

/* The quotient stays within [-1, 1]. */
#define ATAN2                                                                                                \
  "if(abs(a) > abs(b), copysign(pi/2, a) - atan(b/a), "                                                      \
  "if(b == 0, a, atan(a/b)) + if(signbit(b), copysign(pi, a), 0))"

/* Near 0 the quotient's derivatives cancel, so the series stands in. */
#define SINC                                                                                                 \
  "if(abs(a) < 0.01, 1 - (pi*a)^2/6*(1 - (pi*a)^2/20*(1 - (pi*a)^2/42*(1 - (pi*a)^2/72))), sinpi(a)/(pi*a))"

#define FORMULA(names, arguments, formula)                                                                   \
  { names, arguments, formula, NULL }
#define REFUSED(names, arguments, advice)                                                                    \
  { names, arguments, NULL, advice }

const fl_compound_function fl_compound_functions[] = {
    /* Powers and logarithms */
    FORMULA("pow power float_power", 2, "a^b"),
    FORMULA("abs2 np.square", 1, "a^2"),
    FORMULA("inv reciprocal", 1, "1/a"),
    FORMULA("nthroot", 2, "if(b == 3, cbrt(a), if(a < 0 and mod(b, 2) == 1, -(-a)^(1/b), a^(1/b)))"),
    FORMULA("hypot", FL_TWO_OR_MORE, HYPOT),
    FORMULA("exp2", 1, "2^a"),
    FORMULA("exp10", 1, "10^a"),
    FORMULA("ln", 1, "log(a)"),
    FORMULA("math.log", 2, "if(b == 10, log10(a), log2(a)/log2(b))"),
    FORMULA("Base.log", 2, "math.log(b, a)"),
    FORMULA("sigmoid expit", 1, "if(a < 0, exp(a)/(1 + exp(a)), 1/(1 + exp(-a)))"),
    FORMULA("tgamma Γ", 1, "gamma(a)"),
    FORMULA("factorial", 1, "gamma(a + 1)"),
    REFUSED("log", 2, "Python takes the base last and Julia first; write log(a)/log(base)"),
    REFUSED("lg", 1, "its base varies; write log10(a) or log2(a)"),
    REFUSED("sqr", 1, "it is the square in some languages and the root in others; write a^2 or sqrt(a)"),
    REFUSED("square", 1, "it is a^2 in NumPy and a wave in MATLAB; write a^2 or sign(sin(a))"),

    /* Angles */
    FORMULA("sec", 1, "1/cos(a)"),
    FORMULA("csc cosec", 1, "1/sin(a)"),
    FORMULA("cot", 1, "cos(a)/sin(a)"),
    FORMULA("arcsin", 1, "asin(a)"),
    FORMULA("arccos", 1, "acos(a)"),
    FORMULA("arctan", 1, "atan(a)"),
    FORMULA("asec arcsec", 1, "acos(1/a)"),
    FORMULA("acsc arccsc", 1, "asin(1/a)"),
    FORMULA("acot", 1, "atan2(copysign(1, a), abs(a))"),
    FORMULA("atan2 arctan2 atan", 2, ATAN2),
    FORMULA("sinpi", 1, PARITY "*sin(pi*(a - " NEAREST "))"),
    FORMULA("cospi", 1, PARITY "*sin(pi*(0.5 - abs(a - " NEAREST ")))"),
    FORMULA("tanpi", 1, "sinpi(a)/cospi(a)"),
    FORMULA("sind", 1, "sinpi(a/180)"),
    FORMULA("cosd", 1, "cospi(a/180)"),
    FORMULA("tand", 1, "tanpi(a/180)"),
    FORMULA("deg2rad radians", 1, "a*(pi/180)"),
    FORMULA("rad2deg degrees", 1, "a*(180/pi)"),
    FORMULA("np.sinc Base.sinc", 1, SINC),
    REFUSED("sinc", 1,
            "its scale varies; write np.sinc(a) for sin(pi*a)/(pi*a), or np.sinc(a/pi) for sin(a)/a"),

    /* Hyperbolic functions */
    FORMULA("csch", 1, "1/sinh(a)"),
    FORMULA("coth", 1, "1/tanh(a)"),
    FORMULA("asinh arcsinh arsinh", 1, "if(a < 0, -1, 1)*log1p(abs(a) + abs(a)*(abs(a)/(1 + hypot(1, a))))"),
    FORMULA("acosh arccosh arcosh", 1, "log1p(a - 1 + sqrt(a - 1)*sqrt(a + 1))"),
    FORMULA("atanh arctanh artanh", 1, "(log1p(a) - log1p(-a))/2"),
    FORMULA("asech", 1, "log1p((1 - a + sqrt((1 - a)*(1 + a)))/a)"),
    FORMULA("acsch", 1, "asinh(1/a)"),
    FORMULA("acoth", 1, "sign(a)*log1p(2/(abs(a) - 1))/2"),

    /* Signs, steps and rounding */
    FORMULA("fabs absolute", 1, "abs(a)"),
    FORMULA("sgn signum", 1, "sign(a)"),
    FORMULA("signbit", 1, "a < 0 or 1/a < 0"),
    FORMULA("copysign", 2, "if(signbit(b), -abs(a), abs(a))"),
    FORMULA("heaviside", 1, "(1 + sign(a))/2"),
    FORMULA("heaviside", 2, "if(a == 0, b, heaviside(a))"),
    FORMULA("ceil ceiling", 1, "0 - floor(-a)"),
    FORMULA("trunc fix int", 1, "if(a < 0, ceil(a), floor(a))"),
    FORMULA("rint nearbyint np.round np.around Base.round", 1,
            "floor(a) + (a - floor(a) > 0.5 or a - floor(a) == 0.5 and mod(floor(a), 2) == 1)"),
    FORMULA("round", 1, "sign(a)*(floor(abs(a)) + (abs(a) - floor(abs(a)) >= 0.5))"),
    FORMULA("rem fmod", 2, "if(a < 0, -1, 1)*mod(abs(a), abs(b))"),
    FORMULA("np.remainder", 2, "mod(a, b)"),
    FORMULA("math.remainder std.remainder", 2, "rem(a, b) - b*(rint(a/b) - rint((a - rem(a, b))/b))"),
    REFUSED("remainder", 2,
            "NumPy and C differ; write mod(a, b) for the sign of b, or rem(a, b) for that of a"),
    REFUSED("step H θ Θ theta", 1, "for the unit step write heaviside(a), or a >= 0"),

    /* Choices */
    FORMULA("where ifelse", 3, "if(a, b, c)"),
    REFUSED("np.min np.amin", 2, "its second argument is an axis; write min(a, b)"),
    REFUSED("np.max np.amax", 2, "its second argument is an axis; write max(a, b)"),
    FORMULA("min minimum", FL_TWO_OR_MORE, "min(a, b)"),
    FORMULA("max maximum", FL_TWO_OR_MORE, "max(a, b)"),
    FORMULA("fmin", 2, "if(b != b, a, if(a != a, b, min(a, b)))"),
    FORMULA("fmax", 2, "if(b != b, a, if(a != a, b, max(a, b)))"),
    FORMULA("clip clamp", 3, "min(max(a, b), c)"),
    REFUSED("piecewise select", 3,
            "write if(condition, a, b), with another if in place of b for more pieces"),

    /* Operators as functions */
    FORMULA("logical_and and", 2, "a and b"),
    FORMULA("logical_or or", 2, "a or b"),
    FORMULA("logical_not not", 1, "not a"),
    FORMULA("logical_xor xor", 2, "(a != 0) != (b != 0)"),
    FORMULA("add plus", 2, "a + b"),
    FORMULA("subtract minus", 2, "a - b"),
    FORMULA("multiply times", 2, "a*b"),
    FORMULA("divide rdivide", 2, "a/b"),
    FORMULA("fma muladd", 3, "a*b + c"),

    /* Types and shapes, which do not matter here */
    FORMULA("double float float64 real", 1, "a"),
    FORMULA("one ones_like", 1, "1"),
    FORMULA("zero zeros_like", 1, "0"),
    FORMULA("full_like", 2, "b"),
    {NULL, 0, NULL, NULL},
};

static const struct {
  const char *names;
  double value;
} constants[] = {
    {"pi Pi PI pI M_PI", M_PI},
    {"e M_E .E", M_E},
    {"math.tau", 2 * M_PI},
    {"M_PI_2", M_PI_2},
    {"M_PI_4", M_PI_4},
    {"M_1_PI", M_1_PI},
    {"M_2_PI", M_2_PI},
    {"M_2_SQRTPI", M_2_SQRTPI},
    {"M_SQRT2", M_SQRT2},
    {"M_SQRT1_2", M_SQRT1_2},
    {"M_LN2", M_LN2},
    {"M_LN10", M_LN10},
    {"M_LOG2E", M_LOG2E},
    {"M_LOG10E", M_LOG10E},
    {"DBL_EPSILON", DBL_EPSILON},
    {"inf Inf infty INFINITY", INFINITY},
    {"true True", 1},
    {"false False", 0},
};

typedef int comparison(const char *, const char *, size_t);

static bool is_listed(const char *name, const char *list, comparison *compare) {
  size_t length = strlen(name);
  while (*list) {
    size_t listed = strcspn(list, " ");
    if (listed == length && compare(list, name, length) == 0) return true;
    list += listed + (list[listed] == ' ');
  }
  return false;
}

static bool is_listed_with_module(const fl_token *name, const char *list, comparison *compare) {
  if (!name->module) return false;
  char qualified[2 * FL_LONGEST_TOKEN];
  snprintf(qualified, sizeof qualified, "%s.%s", name->module, name->text);
  return is_listed(qualified, list, compare);
}

const fl_compound_function *fl_find_compound_function(const fl_token *name, int arguments) {
  const fl_compound_function *other_count = NULL;
  for (const fl_compound_function *entry = fl_compound_functions; entry->names; entry++) {
    if (!is_listed(name->text, entry->names, strncasecmp) &&
        !is_listed_with_module(name, entry->names, strncasecmp))
      continue;
    if (entry->arguments == arguments || (entry->arguments == FL_TWO_OR_MORE && arguments >= 2)) return entry;
    if (!other_count) other_count = entry;
    if (!entry->formula) break;
  }
  return other_count;
}

bool fl_find_constant(const fl_token *name, double *value) {
  for (size_t i = 0; i < FL_COUNT(constants); i++) {
    const char *names = constants[i].names;
    if (!is_listed(name->text, names, strncmp) && !is_listed_with_module(name, names, strncmp)) continue;
    *value = constants[i].value;
    return true;
  }
  return false;
}

/* Specs in use may have a parameter of any other name, so these lists must never grow. */
bool fl_is_reserved(const char *name) {
  return is_listed(name, "u x t e", strncmp) ||
         is_listed(
             name,
             "pi and or not if min max mod sin cos tan asin acos atan sinh cosh tanh sech exp log sqrt abs "
             "sign floor erf",
             strncasecmp);
}
