/* Differentiates by u with the chain rule, node by node: d = sum over the operands of partial * d(operand).
 */
#include "core/expression/program.h"

#include <stdlib.h>

/* An operation's partial derivatives, as formulas in its operands a, b and c. NULL is 0. */
static const char *const partials[OP_IF + 1][3] = {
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
    [OP_IF] = {NULL, "a != 0", "a == 0"},
};

static fl_node renumbered(fl_node node, const int *new_index) {
  for (int k = 0; k < fl_operand_count(node.op); k++) node.operand[k] = new_index[node.operand[k]];
  return node;
}

static int emit_chain(fl_expression *out, int outer, int inner) {
  if (outer < 0 || inner < 0) return -1;
  if (fl_is_constant(out, outer, 0) || fl_is_constant(out, inner, 1)) return outer;
  if (fl_is_constant(out, outer, 1)) return inner;
  bool plain = out->nodes[outer].op == OP_CONSTANT || out->nodes[inner].op == OP_CONSTANT;
  return fl_emit_binary(out, plain ? OP_MULTIPLY : OP_CHAIN, outer, inner);
}

/* `node` and `slopes` refer to the operands and their derivatives in `out`. */
static int emit_slope(fl_expression *out, const fl_node *node, const int slopes[3]) {
  int sum = fl_emit_constant(out, node->op == OP_U);
  for (int k = 0; k < fl_operand_count(node->op); k++) {
    const char *rule = node->op == OP_FUNCTION ? node->function->slope : partials[node->op][k];
    if (!rule || fl_is_constant(out, slopes[k], 0)) continue;
    int term = emit_chain(out, fl_emit_formula(out, rule, node->operand), slopes[k]);
    sum = fl_is_constant(out, sum, 0) ? term : fl_emit_binary(out, OP_ADD, sum, term);
  }
  return sum;
}

fl_expression *fl_differentiate(const fl_expression *expression, fl_error *error) {
  fl_expression *out = calloc(1, sizeof *out);
  int *value = calloc((size_t)expression->count, sizeof *value);
  int *slope = calloc((size_t)expression->count, sizeof *slope), result = out && value && slope ? 0 : -1;
  /* Each derivative follows its node, so that the evaluator holds few values at a time. */
  for (int i = 0; i < expression->count && result >= 0; i++) {
    fl_node node = renumbered(expression->nodes[i], value);
    value[i] = fl_emit(out, node);
    slope[i] = emit_slope(out, &node, renumbered(expression->nodes[i], slope).operand);
    result = value[i] < 0 ? -1 : slope[i];
  }
  free(value);
  free(slope);
  if (result >= 0 ? fl_expression_finish(out, result, error) : fl_fail(error, "out of memory")) return out;
  fl_expression_free(out);
  return NULL;
}
