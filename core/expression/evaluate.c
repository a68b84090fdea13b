/* Runs the node list over batches of points, one tight loop per node. */
#include "core/expression/program.h"

#include <math.h>
#include <string.h>

enum { LARGEST_BATCH = 256 };

static double sech(double x) {
  return 1 / cosh(x);
}

static double sign(double x) {
  return isnan(x) ? x : (x > 0) - (x < 0);
}

const fl_function fl_functions[] = {
    {"sin", OP_FUNCTION, sin, "cos(a)"},
    {"cos", OP_FUNCTION, cos, "-sin(a)"},
    {"tan", OP_FUNCTION, tan, "1 + tan(a)^2"},
    {"asin", OP_FUNCTION, asin, "1/sqrt(1 - a^2)"},
    {"acos", OP_FUNCTION, acos, "-1/sqrt(1 - a^2)"},
    {"atan", OP_FUNCTION, atan, "1/(1 + a^2)"},
    {"sinh", OP_FUNCTION, sinh, "cosh(a)"},
    {"cosh", OP_FUNCTION, cosh, "sinh(a)"},
    {"tanh", OP_FUNCTION, tanh, "sech(a)^2"},
    {"sech", OP_FUNCTION, sech, "-sech(a)*tanh(a)"},
    {"exp", OP_FUNCTION, exp, "exp(a)"},
    {"log", OP_FUNCTION, log, "1/a"},
    {"sqrt", OP_FUNCTION, sqrt, "0.5/sqrt(a)"},
    {"abs", OP_FUNCTION, fabs, "if(a < 0, -1, 1)"},
    {"sign", OP_FUNCTION, sign, NULL},
    {"floor", OP_FUNCTION, floor, NULL},
    {"erf", OP_FUNCTION, erf, "2/sqrt(pi)*exp(-a^2)"},
    /* Formulas in the functions above would lose digits for these. */
    {"erfc", OP_FUNCTION, erfc, "-2/sqrt(pi)*exp(-a^2)"},
    {"expm1", OP_FUNCTION, expm1, "exp(a)"},
    {"log1p", OP_FUNCTION, log1p, "1/(1 + a)"},
    {"log2", OP_FUNCTION, log2, "M_LOG2E/a"},
    {"log10", OP_FUNCTION, log10, "M_LOG10E/a"},
    {"cbrt", OP_FUNCTION, cbrt, "1/(3*cbrt(a)^2)"},
    {"gamma", OP_FUNCTION, tgamma, NULL}, /* the parser keeps u out of its argument */
    {"logmean", OP_LOGMEAN, NULL, NULL},
    {"mod", OP_MOD, NULL, NULL},
    {"min", OP_MIN, NULL, NULL},
    {"max", OP_MAX, NULL, NULL},
    {"if", OP_IF, NULL, NULL},
    {NULL, OP_CONSTANT, NULL, NULL},
};

/* The remainder with the sign of the divisor, so that mod(x, 2) is periodic across 0. */
static double floored_mod(double a, double b) {
  double remainder = fmod(a, b);
  return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

/* (b - a) / log(b / a), or its series where that would cancel. */
static double logarithmic_mean(double a, double b, double log_ratio) {
  double relative = (b - a) / (b + a), z = relative * relative;
  return z < 1e-4 && !isnan(log_ratio) ? (a + b) / (2 + z * (2.0 / 3 + z * (2.0 / 5 + z * (2.0 / 7))))
                                       : (b - a) / log_ratio;
}

#define EACH_POINT(value)                                                                                    \
  for (size_t i = 0; i < count; i++) out[i] = (value);                                                       \
  break

void fl_node_apply(const fl_node *node, size_t count, const double *const operands[3], double *restrict out) {
  const double *a = operands[0], *b = operands[1], *c = operands[2];
  switch (node->op) {
  case OP_NEGATE: EACH_POINT(-a[i]);
  case OP_NOT: EACH_POINT(a[i] == 0);
  case OP_FUNCTION: EACH_POINT(node->function->apply(a[i]));
  case OP_ADD: EACH_POINT(a[i] + b[i]);
  case OP_SUBTRACT: EACH_POINT(a[i] - b[i]);
  case OP_MULTIPLY: EACH_POINT(a[i] * b[i]);
  case OP_CHAIN: EACH_POINT((b[i] == 0 ? 0 : a[i]) * (a[i] == 0 ? 0 : b[i]));
  case OP_DIVIDE: EACH_POINT(a[i] / b[i]);
  case OP_POWER: EACH_POINT(pow(a[i], b[i]));
  case OP_MOD: EACH_POINT(floored_mod(a[i], b[i]));
  case OP_MIN: EACH_POINT(a[i] < b[i] || isnan(a[i]) ? a[i] : b[i]);
  case OP_MAX: EACH_POINT(a[i] > b[i] || isnan(a[i]) ? a[i] : b[i]);
  case OP_LESS: EACH_POINT(a[i] < b[i]);
  case OP_LESS_EQUAL: EACH_POINT(a[i] <= b[i]);
  case OP_EQUAL: EACH_POINT(a[i] == b[i]);
  case OP_NOT_EQUAL: EACH_POINT(a[i] != b[i]);
  case OP_AND: EACH_POINT(a[i] != 0 && b[i] != 0);
  case OP_OR: EACH_POINT(a[i] != 0 || b[i] != 0);
  case OP_LOGMEAN: EACH_POINT(logarithmic_mean(a[i], b[i], log(b[i]) - log(a[i])));
  case OP_LOGMEAN_GIVEN_LOG: EACH_POINT(logarithmic_mean(a[i], b[i], c[i]));
  case OP_LOOKUP: node->lookup->evaluate(node->lookup, count, a, b, out); break;
  case OP_IF: EACH_POINT(isnan(a[i]) ? a[i] : a[i] != 0 ? b[i] : c[i]);
  default: break;
  }
}

/* The state and the position are read where they are; NULL for other nodes. */
static const double *variable(const fl_node *node, const fl_points *points) {
  switch (node->op) {
  case OP_U: return points->u + (size_t)node->variable * points->count;
  case OP_X: return points->x;
  case OP_Y: return points->x + points->count;
  default: return NULL;
  }
}

static void fill(const fl_node *node, double t, size_t count, double *out) {
  double value = node->op == OP_T ? t : node->constant;
  for (size_t i = 0; i < count; i++) out[i] = value;
}

void fl_expression_evaluate(const fl_expression *expression, const fl_points *points, double *values) {
  double space[FL_EVALUATION_SPACE];
  const fl_node *nodes = expression->nodes, *last = &nodes[expression->count - 1];
  size_t batch = FL_EVALUATION_SPACE / (size_t)expression->slots;
  if (batch > LARGEST_BATCH) batch = LARGEST_BATCH;

  for (size_t first = 0; first < points->count; first += batch) {
    size_t count = points->count - first < batch ? points->count - first : batch;
    for (const fl_node *node = nodes; node <= last; node++) {
      double *out = node == last ? values + first : space + (size_t)node->slot * batch;
      const double *operands[3] = {space, space, space};
      for (int k = 0; k < fl_operand_count(node->op); k++) {
        const fl_node *operand = &nodes[node->operand[k]];
        const double *given = variable(operand, points);
        operands[k] = given ? given + first : space + (size_t)operand->slot * batch;
      }
      if (fl_operand_count(node->op) > 0)
        fl_node_apply(node, count, operands, out);
      else if (!variable(node, points))
        fill(node, points->t, count, out);
      else if (node == last)
        memcpy(out, variable(node, points) + first, count * sizeof *out);
    }
  }
}
