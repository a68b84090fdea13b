/* An expression is a list of nodes in which every operand comes before its user. */
#ifndef FL_PROGRAM_H
#define FL_PROGRAM_H

#include "core/fluxlab.h"

/* Ordered by the number of operands. */
typedef enum {
  OP_CONSTANT,
  OP_X,
  OP_T,
  OP_U,
  OP_NEGATE,
  OP_NOT,
  OP_FUNCTION,
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_CHAIN, /* a product in which 0 beats infinity and NaN, so that u sqrt(u) has a slope at 0 */
  OP_DIVIDE,
  OP_POWER,
  OP_MOD,
  OP_MIN,
  OP_MAX,
  OP_LESS,
  OP_LESS_EQUAL,
  OP_EQUAL,
  OP_NOT_EQUAL,
  OP_AND,
  OP_OR,
  OP_IF,
} fl_opcode;

typedef struct {
  const char *name;
  fl_opcode op;
  double (*apply)(double); /* for OP_FUNCTION */
  const char *slope;       /* its derivative, as a formula in a; NULL is 0 */
} fl_function;

/* The primitive functions; vocabulary.c builds all others from them. Ends with a NULL name. */
extern const fl_function fl_functions[];

typedef struct {
  fl_opcode op;
  int operand[3];
  double constant;
  const fl_function *function;
  int degree; /* as a polynomial in u */
  int slot;   /* where the evaluator keeps its values */
} fl_node;

/* The evaluator's stack buffer, in doubles. */
enum { FL_EVALUATION_SPACE = 4096 };

struct fl_expression {
  fl_node *nodes;
  int count, capacity, slots;
  unsigned variables;
  int degree;
  char *text;           /* as typed; NULL in a derivative */
  fl_expression *slope; /* the derivative by u; two deep where u is allowed */
};

static inline const fl_expression *fl_derivative_of(const fl_expression *expression, int order) {
  return order == 0 ? expression : order == 1 ? expression->slope : expression->slope->slope;
}

fl_expression *fl_differentiate(const fl_expression *expression, fl_error *error);

static inline int fl_operand_count(fl_opcode op) {
  return (op >= OP_NEGATE) + (op >= OP_ADD) + (op >= OP_IF);
}

/* These append a node, folding constants, and return its index. An index of -1 is a failure and spreads. */
int fl_emit(fl_expression *expression, fl_node node);
int fl_emit_constant(fl_expression *expression, double value);
int fl_emit_unary(fl_expression *expression, fl_opcode op, int a);
int fl_emit_binary(fl_expression *expression, fl_opcode op, int a, int b);
/* Appends the nodes of a formula in a, b and c, which stand for the given nodes. */
int fl_emit_formula(fl_expression *expression, const char *formula, const int arguments[3]);
bool fl_is_constant(const fl_expression *expression, int index, double value);

/* Makes `result` the last node, drops what it does not need and assigns the slots. */
bool fl_expression_finish(fl_expression *expression, int result, fl_error *error);

/* out = node(a, b, c) at `count` points, for a node with operands. */
void fl_node_apply(const fl_node *node, size_t count, const double *const operands[3], double *restrict out);

#endif
