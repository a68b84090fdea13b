/* Builds the node list. */
#include "core/expression/program.h"

#include <math.h>
#include <stdlib.h>

enum { LARGEST_MULTIPLIED_POWER = 6 }; /* products are far quicker than pow */
enum { REUSE_WINDOW = 128 };

static bool same_node(const fl_node *a, const fl_node *b) {
  for (int k = 0; k < fl_operand_count(a->op); k++)
    if (a->operand[k] != b->operand[k]) return false;
  return a->op == b->op && a->function == b->function && a->constant == b->constant &&
         !signbit(a->constant) == !signbit(b->constant);
}

/* Derivatives repeat themselves, so a recent node that is the same stands in. */
static int append(fl_expression *expression, fl_node node) {
  for (int i = expression->count - 1; i >= 0 && i >= expression->count - REUSE_WINDOW; i--)
    if (same_node(&expression->nodes[i], &node)) return i;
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

bool fl_is_constant(const fl_expression *expression, int index, double value) {
  return index >= 0 && expression->nodes[index].op == OP_CONSTANT &&
         expression->nodes[index].constant == value;
}

/* The node's value if that is a whole number from 0 to `largest`, else -1. */
static int whole_number(const fl_node *node, int largest) {
  double value = node->constant;
  return node->op == OP_CONSTANT && value >= 0 && value <= largest && value == floor(value) ? (int)value : -1;
}

static int degree_of(const fl_node *nodes, const fl_node *node) {
  int of[3] = {0}, degree = FL_NO_POLYNOMIAL;
  for (int k = 0; k < fl_operand_count(node->op); k++) of[k] = nodes[node->operand[k]].degree;
  if (of[0] + of[1] + of[2] == 0) return node->op == OP_U;
  int exponent = node->op == OP_POWER ? whole_number(&nodes[node->operand[1]], FL_NO_POLYNOMIAL) : -1;
  switch (node->op) {
  case OP_NEGATE:
  case OP_ADD:
  case OP_SUBTRACT: degree = of[0] > of[1] ? of[0] : of[1]; break;
  case OP_MULTIPLY: degree = of[0] + of[1]; break;
  case OP_DIVIDE: degree = of[1] == 0 ? of[0] : degree; break;
  case OP_POWER: degree = exponent >= 0 ? of[0] * exponent : degree; break;
  case OP_IF: degree = of[0] > 0 ? degree : of[1] > of[2] ? of[1] : of[2]; break;
  default: break;
  }
  return degree < FL_NO_POLYNOMIAL ? degree : FL_NO_POLYNOMIAL;
}

static int emit_whole_power(fl_expression *expression, int base, int exponent) {
  if (exponent <= 1) return exponent == 1 ? base : fl_emit_constant(expression, 1);
  int half = emit_whole_power(expression, base, exponent / 2);
  int square = fl_emit_binary(expression, OP_MULTIPLY, half, half);
  return exponent % 2 ? fl_emit_binary(expression, OP_MULTIPLY, square, base) : square;
}

/* So that multiplying by it gives the bits of dividing. */
static bool has_exact_inverse(const fl_node *node) {
  int exponent = 0;
  return node->op == OP_CONSTANT && frexp(node->constant, &exponent) == 0.5 && abs(exponent) < 1000;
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
  if (node.op == OP_POWER) {
    int exponent = whole_number(&expression->nodes[node.operand[1]], LARGEST_MULTIPLIED_POWER);
    if (exponent >= 0) return emit_whole_power(expression, node.operand[0], exponent);
  }
  if (node.op == OP_DIVIDE && has_exact_inverse(&expression->nodes[node.operand[1]]))
    return fl_emit_binary(expression, OP_MULTIPLY, node.operand[0],
                          fl_emit_constant(expression, 1 / values[1]));
  node.degree = degree_of(expression->nodes, &node);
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
    expression->variables |= node.op == OP_U   ? FL_USES_U
                             : node.op == OP_X ? FL_USES_X
                             : node.op == OP_T ? FL_USES_T
                                               : 0;
    expression->degree = node.degree;
    expression->nodes[expression->count++] = node;
  }
  free(last_user);
  return expression->slots <= FL_EVALUATION_SPACE || fl_fail(error, "the expression is too involved");
}

unsigned fl_expression_variables(const fl_expression *expression) {
  return expression->variables;
}

void fl_expression_free(fl_expression *expression) {
  if (!expression) return;
  fl_expression_free(expression->slope);
  free(expression->text);
  free(expression->nodes);
  free(expression);
}
