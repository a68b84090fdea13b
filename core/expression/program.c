/* Appends nodes to an expression that is being built. */
#include "core/expression/program.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_MULTIPLIED_POWER = 6 }; /* products are far quicker than pow */
enum { MOST_NODES = 1 << 21 };

static bool same_node(const fl_node *a, const fl_node *b) {
  for (int k = 0; k < fl_operand_count(a->op); k++)
    if (a->operand[k] != b->operand[k]) return false;
  return a->op == b->op && a->function == b->function && a->lookup == b->lookup &&
         a->variable == b->variable &&
         (a->constant == b->constant || (isnan(a->constant) && isnan(b->constant))) &&
         !signbit(a->constant) == !signbit(b->constant);
}

/* The node's place in the hash table, or the free one where it belongs. */
static int *find_place(const fl_expression *expression, const fl_node *node) {
  const uint64_t odd = 0x9e3779b97f4a7c15, last = 2 * (uint64_t)expression->capacity - 1;
  uint64_t hash = 0;
  memcpy(&hash, &node->constant, sizeof hash);
  hash = ((hash ^ hash >> 32) + 64 * (uint64_t)node->variable + node->op) * odd;
  for (int k = 0; k < fl_operand_count(node->op); k++) hash = (hash + (uint64_t)node->operand[k]) * odd;
  for (hash >>= 32;; hash++) {
    int *place = &expression->by_hash[hash & last];
    if (!*place || same_node(&expression->nodes[*place - 1], node)) return place;
  }
}

static bool grow(fl_expression *expression) {
  int capacity = expression->capacity ? 2 * expression->capacity : 16;
  fl_node *nodes =
      capacity > MOST_NODES ? NULL : realloc(expression->nodes, (size_t)capacity * sizeof *nodes);
  if (!nodes) return false;
  expression->nodes = nodes;
  int *by_hash = calloc(2 * (size_t)capacity, sizeof *by_hash);
  if (!by_hash) return false;
  free(expression->by_hash);
  expression->by_hash = by_hash;
  expression->capacity = capacity;
  for (int i = 0; i < expression->count; i++) *find_place(expression, &nodes[i]) = i + 1;
  return true;
}

/* Derivatives and definitions repeat themselves, so an earlier node that is the same stands in. */
static int append(fl_expression *expression, fl_node node) {
  if (expression->count == expression->capacity && !grow(expression)) return -1;
  int *place = find_place(expression, &node);
  if (*place) return *place - 1;
  if (node.lookup) node.lookup->users++;
  expression->nodes[expression->count] = node;
  *place = ++expression->count;
  return *place - 1;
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

int fl_emit_variable(fl_expression *expression, int variable) {
  return fl_emit(expression, (fl_node){.op = OP_U, .variable = variable});
}

int fl_emit(fl_expression *expression, fl_node node) {
  static const unsigned own_use[FL_OPCODES] = {
      [OP_X] = FL_USES_X, [OP_Y] = FL_USES_Y, [OP_T] = FL_USES_T, [OP_U] = FL_USES_U};
  node.uses = own_use[node.op];
  int operands = fl_operand_count(node.op), constants = 0;
  double values[3] = {0};
  for (int i = 0; i < operands; i++) {
    if (node.operand[i] < 0) return -1;
    node.uses |= expression->nodes[node.operand[i]].uses;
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
  if ((node.op == OP_ADD || node.op == OP_MULTIPLY) && node.operand[0] > node.operand[1])
    return fl_emit_binary(expression, node.op, node.operand[1], node.operand[0]); /* so b a is found as a b */
  node.degree = degree_of(expression->nodes, &node);
  return append(expression, node);
}

int fl_emit_unary(fl_expression *expression, fl_opcode op, int a) {
  return fl_emit(expression, (fl_node){.op = op, .operand = {a}});
}

int fl_emit_binary(fl_expression *expression, fl_opcode op, int a, int b) {
  return fl_emit(expression, (fl_node){.op = op, .operand = {a, b}});
}

int fl_emit_expression(fl_expression *expression, const fl_expression *part, const int *state) {
  int *new_index = calloc((size_t)part->count, sizeof *new_index), result = new_index ? 0 : -1;
  for (int i = 0; i < part->count && result >= 0; i++) {
    const fl_node *node = &part->nodes[i];
    result = new_index[i] = state && node->op == OP_U ? state[node->variable]
                                                      : fl_emit(expression, fl_renumbered(*node, new_index));
  }
  free(new_index);
  return result;
}
