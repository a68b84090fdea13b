/* Builds the node list. */
#include "core/expression/program.h"

#include <stdlib.h>

static int append(fl_expression *expression, fl_node node) {
  if (expression->count == expression->capacity) {
    int capacity = 2 * expression->capacity + 16;
    fl_node *nodes = realloc(expression->nodes, (size_t)capacity * sizeof *nodes);
    if (!nodes) return -1;
    expression->nodes = nodes;
    expression->capacity = capacity;
  }
  expression->nodes[expression->count] = node;
  return expression->count++;
}

static bool is_constant(const fl_expression *expression, int index, double value) {
  return expression->nodes[index].op == OP_CONSTANT && expression->nodes[index].constant == value;
}

int fl_emit_constant(fl_expression *expression, double value) {
  return append(expression, (fl_node){.op = OP_CONSTANT, .constant = value});
}

int fl_emit(fl_expression *expression, fl_node node) {
  int operands = fl_operand_count(node.op), constants = 0;
  double values[3] = {0};
  for (int i = 0; i < operands; i++) {
    if (node.operand[i] < 0) return -1;
    constants += expression->nodes[node.operand[i]].op == OP_CONSTANT;
    values[i] = expression->nodes[node.operand[i]].constant;
  }
  if (operands > 0 && constants == operands) {
    double folded = 0;
    fl_node_apply(&node, 1, (const double *[]){&values[0], &values[1], &values[2]}, &folded);
    return fl_emit_constant(expression, folded);
  }
  if (node.op == OP_POWER && is_constant(expression, node.operand[1], 2))
    return fl_emit_binary(expression, OP_MULTIPLY, node.operand[0], node.operand[0]);
  return append(expression, node);
}

int fl_emit_unary(fl_expression *expression, fl_opcode op, int a) {
  return fl_emit(expression, (fl_node){.op = op, .operand = {a}});
}

int fl_emit_binary(fl_expression *expression, fl_opcode op, int a, int b) {
  return fl_emit(expression, (fl_node){.op = op, .operand = {a, b}});
}

/* Sets each node's last user; 0 marks a node that the result does not need. */
static void find_last_users(const fl_expression *expression, int result, int *last_user) {
  last_user[result] = result + 1;
  for (int i = result; i >= 0; i--) {
    const fl_node *node = &expression->nodes[i];
    for (int k = 0; last_user[i] && k < fl_operand_count(node->op); k++)
      if (!last_user[node->operand[k]]) last_user[node->operand[k]] = i;
  }
}

bool fl_expression_finish(fl_expression *expression, int result, fl_error *error) {
  size_t count = (size_t)result + 1;
  int *last_user = calloc(3 * count, sizeof *last_user);
  if (!last_user) return fl_fail(error, "out of memory");
  int *new_index = last_user + count, *busy_until = new_index + count;
  find_last_users(expression, result, last_user);

  expression->count = 0;
  for (int i = 0; i <= result; i++) {
    if (!last_user[i]) continue;
    fl_node node = expression->nodes[i];
    for (int k = 0; k < fl_operand_count(node.op); k++) node.operand[k] = new_index[node.operand[k]];
    node.slot = 0;
    while (node.slot < expression->slots && busy_until[node.slot] >= i) node.slot++;
    if (node.slot == expression->slots) expression->slots++;
    busy_until[node.slot] = last_user[i];
    new_index[i] = expression->count;
    expression->nodes[expression->count++] = node;
  }
  free(last_user);
  return expression->slots <= FL_EVALUATION_SPACE || fl_fail(error, "the expression is too involved");
}

void fl_expression_free(fl_expression *expression) {
  if (expression) free(expression->nodes);
  free(expression);
}
