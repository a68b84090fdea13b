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
    {"sin", OP_FUNCTION, sin},     {"cos", OP_FUNCTION, cos},   {"tan", OP_FUNCTION, tan},
    {"asin", OP_FUNCTION, asin},   {"acos", OP_FUNCTION, acos}, {"atan", OP_FUNCTION, atan},
    {"sinh", OP_FUNCTION, sinh},   {"cosh", OP_FUNCTION, cosh}, {"tanh", OP_FUNCTION, tanh},
    {"sech", OP_FUNCTION, sech},   {"exp", OP_FUNCTION, exp},   {"log", OP_FUNCTION, log},
    {"sqrt", OP_FUNCTION, sqrt},   {"abs", OP_FUNCTION, fabs},  {"sign", OP_FUNCTION, sign},
    {"floor", OP_FUNCTION, floor}, {"erf", OP_FUNCTION, erf},   {"mod", OP_MOD, NULL},
    {"min", OP_MIN, NULL},         {"max", OP_MAX, NULL},       {"if", OP_IF, NULL},
    {NULL, OP_CONSTANT, NULL},
};

/* The remainder with the sign of the divisor, so that mod(x, 2) is periodic across 0. */
static double floored_mod(double a, double b) {
  double remainder = fmod(a, b);
  return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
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
  case OP_IF: EACH_POINT(isnan(a[i]) ? a[i] : a[i] != 0 ? b[i] : c[i]);
  default: break;
  }
}

static void load_leaf(const fl_node *node, const fl_points *points, size_t first, size_t count, double *out) {
  if (node->op == OP_X || node->op == OP_U) {
    memcpy(out, (node->op == OP_X ? points->x : points->u) + first, count * sizeof *out);
    return;
  }
  double value = node->op == OP_T ? points->t : node->constant;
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
      const double *operands[3];
      for (int k = 0; k < 3; k++) operands[k] = space + (size_t)nodes[node->operand[k]].slot * batch;
      if (fl_operand_count(node->op) == 0)
        load_leaf(node, points, first, count, out);
      else
        fl_node_apply(node, count, operands, out);
    }
  }
}
