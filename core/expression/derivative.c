/* Differentiates with the chain rule, node by node: d = sum over the operands of partial * d(operand). */
#include "core/expression/program.h"

#include <stdlib.h>

/* An operation's partial derivatives, as formulas in its operands a, b and c. NULL is 0. */
static const char *const partials[FL_OPCODES][3] = {
    [OP_NEGATE] = {"-1"},
    [OP_ADD] = {"1", "1"},
    [OP_SUBTRACT] = {"1", "-1"},
    [OP_MULTIPLY] = {"b", "a"},
    [OP_CHAIN] = {"b", "a"},
    [OP_DIVIDE] = {"1/b", "-(a/b)*(1/b)"},
    [OP_POWER] = {"b*a^(b - 1)", "a^b*log(a)"},
    [OP_MOD] = {"1", "-floor(a/b)"},
    [OP_MIN] = {"a < b", "a >= b"},
    [OP_MAX] = {"a > b", "a <= b"},
    [OP_LOGMEAN] =
        {"if(abs(a - b) < 1e-5*a, 0.5 + (b - a)/(6*a), logmean(a, b)*(1 - logmean(a, b)/a)/(a - b))",
         "if(abs(a - b) < 1e-5*a, 0.5 + (a - b)/(6*a), logmean(a, b)*(1 - logmean(a, b)/b)/(b - a))"},
    [OP_IF] = {NULL, "a != 0", "a == 0"},
};

static int emit_chain(fl_expression *out, int outer, int inner) {
  if (outer < 0 || inner < 0) return -1;
  if (fl_is_constant(out, outer, 0) || fl_is_constant(out, inner, 1)) return outer;
  if (fl_is_constant(out, outer, 1)) return inner;
  bool plain = out->nodes[outer].op == OP_CONSTANT || out->nodes[inner].op == OP_CONSTANT;
  return fl_emit_binary(out, plain ? OP_MULTIPLY : OP_CHAIN, outer, inner);
}

static bool is_leaf(const fl_node *node, int by) {
  switch (by) {
  case FL_BY_X: return node->op == OP_X;
  case FL_BY_Y: return node->op == OP_Y;
  case FL_BY_T: return node->op == OP_T;
  default: return node->op == OP_U && node->variable == by;
  }
}

/* `slopes` are the derivatives of the node's operands. */
static int emit_slope(fl_expression *out, fl_node node, const int slopes[3], int by) {
  int sum = fl_emit_constant(out, is_leaf(&node, by));
  for (int k = 0; k < fl_operand_count(node.op); k++) {
    const char *rule = node.op == OP_FUNCTION ? node.function->slope : partials[node.op][k];
    if (!rule || fl_is_constant(out, slopes[k], 0)) continue;
    int term = emit_chain(out, fl_emit_formula(out, rule, node.operand), slopes[k]);
    if (fl_is_constant(out, term, 0)) continue;
    sum = fl_is_constant(out, sum, 0) ? term : fl_emit_binary(out, OP_ADD, sum, term);
  }
  return sum;
}

int fl_emit_derivative(fl_expression *expression, int of, int by) {
  int *slope = of < 0 ? NULL : calloc((size_t)of + 1, sizeof *slope), result = 0;
  if (!slope) return -1;
  /* At first, 1 marks the nodes that the derivative needs. */
  slope[of] = 1;
  for (int i = of; i >= 0; i--)
    for (int k = 0; slope[i] && k < fl_operand_count(expression->nodes[i].op); k++)
      slope[expression->nodes[i].operand[k]] = 1;
  for (int i = 0; i <= of && result >= 0; i++) {
    fl_node node = expression->nodes[i];
    if (slope[i]) result = slope[i] = emit_slope(expression, node, fl_renumbered(node, slope).operand, by);
  }
  free(slope);
  return result;
}

fl_expression *fl_differentiate(const fl_expression *expression, int by, fl_error *error) {
  if (!expression) return NULL;
  fl_expression *out = fl_expression_new();
  int *value = calloc(2 * (size_t)expression->count, sizeof *value), result = out && value ? 0 : -1;
  /* Each derivative follows its node, so that the evaluator holds few values at a time. */
  for (int i = 0; i < expression->count && result >= 0; i++) {
    int *slope = value + expression->count;
    fl_node node = fl_renumbered(expression->nodes[i], value);
    value[i] = fl_emit(out, node);
    slope[i] = emit_slope(out, node, fl_renumbered(expression->nodes[i], slope).operand, by);
    result = value[i] < 0 ? -1 : slope[i];
  }
  free(value);
  return fl_finish(out, result, error);
}
