/* Rewrites expressions into forms that take less work on vectors. */
#include "core/expression/compile.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_REWRITTEN_POWER 16

static int emit_whole_power(fl_expression *out, int base, int exponent) {
  if (exponent <= 1) return exponent == 1 ? base : fl_emit_constant(out, 1);
  int half = emit_whole_power(out, base, exponent / 2), square = fl_emit_binary(out, OP_MULTIPLY, half, half);
  return exponent % 2 ? fl_emit_binary(out, OP_MULTIPLY, square, base) : square;
}

/* Whole and half powers become products and a root. */
static int emit_power(fl_expression *out, fl_node power) {
  double exponent = out->nodes[power.operand[1]].constant, size = fabs(exponent);
  if (out->nodes[power.operand[1]].op != OP_CONSTANT || !(size <= LARGEST_REWRITTEN_POWER) ||
      2 * size != floor(2 * size))
    return fl_emit(out, power);
  int base = power.operand[0], result = emit_whole_power(out, base, (int)size);
  if (size != floor(size))
    result = fl_emit_formula(out, size < 1 ? "sqrt(b)" : "a*sqrt(b)", (int[]){result, base, 0});
  return exponent < 0 ? fl_emit_formula(out, "1/a", (int[]){result, 0, 0}) : result;
}

static int emit_rewritten(fl_expression *out, fl_node node) {
  if (!(node.uses & FL_USES_U) && !(node.uses & FL_USES_T && node.uses & FL_USES_POSITION))
    return fl_emit(out, node); /* a field or a uniform, which the plain evaluator computes */
  if (node.op == OP_POWER) return emit_power(out, node);
  if (node.op == OP_LOGMEAN) {
    node.op = OP_LOGMEAN_GIVEN_LOG;
    node.operand[2] = fl_emit_formula(out, "log(b) - log(a)", (int[]){node.operand[0], node.operand[1], 0});
  }
  const char *name = node.op == OP_FUNCTION ? node.function->name : "";
  int argument[3] = {node.operand[0]};
  if (strcmp(name, "sech") == 0) return fl_emit_formula(out, "1/cosh(a)", argument);
  if (strcmp(name, "sign") == 0)
    return fl_emit_formula(out, "if(abs(a) > 0, (a > 0) - (a < 0), abs(a))", argument);
  return fl_emit(out, node);
}

int fl_emit_for_vectors(fl_expression *expression, const fl_expression *part) {
  int *new_index = calloc((size_t)part->count, sizeof *new_index), result = new_index ? 0 : -1;
  for (int i = 0; i < part->count && result >= 0; i++)
    result = new_index[i] = emit_rewritten(expression, fl_renumbered(part->nodes[i], new_index));
  free(new_index);
  return result;
}

/* ---- Separating two states ---- */

enum { LEFT = 1, RIGHT = 2, BOTH = LEFT | RIGHT }; /* what uses the position counts as BOTH */

typedef struct {
  int sides;
  int single, paired; /* the node's index in the two expressions below, once it is there */
} fate;

typedef struct {
  const fl_expression *whole;
  int variables;
  bool takes_parts_out; /* else the values are just the variables */
  fate *fates;
  fl_expression *single, *paired;
  int value_count, values[FL_MAX_NODE_VALUES];
} separation;

/* Until their number is known, the right side's values are numbered from FL_MAX_NODE_VALUES on. */
static int emit_paired_operand(separation *s, int index) {
  const fate *operand = &s->fates[index];
  if (operand->sides == 0 || operand->sides == BOTH) return operand->paired;
  int k = 0;
  while (k < s->value_count && s->values[k] != operand->single) k++;
  if (k == FL_MAX_NODE_VALUES || operand->single < 0) return -1;
  if (k == s->value_count) s->values[s->value_count++] = operand->single;
  return fl_emit_variable(s->paired, operand->sides == RIGHT ? FL_MAX_NODE_VALUES + k : k);
}

static void place_node(separation *s, int index) {
  fl_node node = s->whole->nodes[index], single = node, paired = node;
  fate *own = &s->fates[index];
  if (node.op == OP_U) own->sides = node.variable < s->variables ? LEFT : RIGHT;
  for (int k = 0; k < fl_operand_count(node.op); k++) own->sides |= s->fates[node.operand[k]].sides;
  if (node.uses & FL_USES_POSITION || (own->sides && node.op != OP_U && !s->takes_parts_out))
    own->sides = BOTH;
  if (own->sides != BOTH) {
    for (int k = 0; k < fl_operand_count(node.op); k++) single.operand[k] = s->fates[node.operand[k]].single;
    single.variable %= s->variables;
    own->single = fl_emit(s->single, single);
  }
  if (own->sides == LEFT || own->sides == RIGHT) return;
  for (int k = 0; k < fl_operand_count(node.op); k++)
    paired.operand[k] = emit_paired_operand(s, node.operand[k]);
  own->paired = fl_emit(s->paired, paired);
}

static bool extract_parts(separation *s, const int *results, fl_separated *separated) {
  fl_error error;
  int paired[FL_MAX_VARIABLES] = {0};
  bool complete = true;
  for (int i = 0; i < s->whole->count; i++) place_node(s, i);
  for (int v = 0; v < s->variables; v++) paired[v] = emit_paired_operand(s, results[v]);
  for (int i = 0; i < s->paired->count; i++)
    if (s->paired->nodes[i].variable >= FL_MAX_NODE_VALUES)
      s->paired->nodes[i].variable += s->value_count - FL_MAX_NODE_VALUES;
  separated->value_count = s->value_count;
  for (int k = 0; k < s->value_count; k++)
    complete &= (separated->values[k] = fl_extract(s->single, s->values[k], &error)) != NULL;
  for (int v = 0; v < s->variables; v++)
    complete &= (separated->outputs[v] = fl_extract(s->paired, paired[v], &error)) != NULL;
  return complete;
}

static bool try_to_separate(separation s, const int *results, fl_separated *separated) {
  s.fates = calloc((size_t)s.whole->count + 1, sizeof *s.fates);
  s.single = fl_expression_new();
  s.paired = fl_expression_new();
  bool done = s.fates && s.single && s.paired && extract_parts(&s, results, separated);
  if (!done) fl_separated_free(separated);
  free(s.fates);
  fl_expression_free(s.single);
  fl_expression_free(s.paired);
  return done;
}

bool fl_separate_states(fl_expression *const *outputs, int variables, fl_separated *separated) {
  *separated = (fl_separated){0};
  fl_expression *whole = fl_expression_new();
  int results[FL_MAX_VARIABLES] = {0};
  bool done = whole != NULL;
  for (int v = 0; done && v < variables; v++)
    done = (results[v] = fl_emit_for_vectors(whole, outputs[v])) >= 0;
  separation plain = {.whole = whole, .variables = variables}, thorough = plain;
  thorough.takes_parts_out = true;
  done =
      done && (try_to_separate(thorough, results, separated) || try_to_separate(plain, results, separated));
  fl_expression_free(whole);
  return done;
}

void fl_separated_free(fl_separated *separated) {
  for (int k = 0; k < FL_MAX_NODE_VALUES; k++) fl_expression_free(separated->values[k]);
  for (int v = 0; v < FL_MAX_VARIABLES; v++) fl_expression_free(separated->outputs[v]);
  *separated = (fl_separated){0};
}
