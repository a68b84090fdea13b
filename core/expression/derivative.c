/* Differentiates by u with the chain rule, node by node: d = sum over the operands of partial * d(operand).
 */
#include "core/expression/program.h"

#include <stdlib.h>

/* An operation's partial derivatives, with u, x and t standing for its operands. NULL is 0. */
static const char *const partials[OP_IF + 1][3] = {
    [OP_NEGATE] = {"-1"},
    [OP_ADD] = {"1", "1"},
    [OP_SUBTRACT] = {"1", "-1"},
    [OP_MULTIPLY] = {"x", "u"},
    [OP_CHAIN] = {"x", "u"},
    [OP_DIVIDE] = {"1/x", "-(u/x)*(1/x)"},
    [OP_POWER] = {"x*u^(x - 1)", "u^x*log(u)"},
    [OP_MOD] = {"1", "-floor(u/x)"},
    [OP_MIN] = {"u < x", "u >= x"},
    [OP_MAX] = {"u > x", "u <= x"},
    [OP_IF] = {NULL, "u != 0", "u == 0"},
};

enum { LONGEST_RULE = 16 }; /* nodes */

static fl_node renumbered(fl_node node, const int *new_index) {
  for (int k = 0; k < fl_operand_count(node.op); k++) node.operand[k] = new_index[node.operand[k]];
  return node;
}

/* Emits a rule's text with the given nodes in place of u, x and t. */
static int emit_rule(fl_expression *out, const char *text, const int operands[3]) {
  fl_error error;
  fl_expression *rule = fl_parse(text, &(fl_scope){.variables = FL_USES_U | FL_USES_X | FL_USES_T}, &error);
  int index[LONGEST_RULE] = {0}, result = -1;
  for (int i = 0; rule && i < rule->count; i++) {
    fl_opcode op = rule->nodes[i].op;
    int operand = op == OP_U ? 0 : op == OP_X ? 1 : op == OP_T ? 2 : -1;
    result = index[i] = operand >= 0 ? operands[operand] : fl_emit(out, renumbered(rule->nodes[i], index));
  }
  fl_expression_free(rule);
  return result;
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
    int term = emit_chain(out, emit_rule(out, rule, node->operand), slopes[k]);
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
