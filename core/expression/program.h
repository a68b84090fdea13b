/* An expression is a list of nodes in which every operand comes before its user. */
#ifndef FL_PROGRAM_H
#define FL_PROGRAM_H

#include "core/base/interval.h"
#include "core/fluxlab.h"

#include <stdatomic.h>

enum {
  FL_NO_POLYNOMIAL = 1000, /* as a degree */
  FL_USES_POSITION = FL_USES_X | FL_USES_Y,
};

/* Ordered by the number of operands. */
typedef enum {
  OP_CONSTANT,
  OP_X,
  OP_Y,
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
  OP_LOGMEAN,
  OP_LOOKUP, /* at the position a, b */
  OP_IF,
  OP_LOGMEAN_GIVEN_LOG, /* c is log(b / a) */
  FL_OPCODES
} fl_opcode;

typedef struct {
  const char *name;
  fl_opcode op;
  double (*apply)(double); /* for OP_FUNCTION */
  const char *slope;       /* its derivative, as a formula in a; NULL is 0 */
} fl_function;

/* The primitive functions; vocabulary.c builds all others from them. Ends with a NULL name. */
extern const fl_function fl_functions[];

/* Data that is a function of the position. It is the head of one block from malloc, which its last user
 * frees. */
typedef struct fl_lookup {
  void (*evaluate)(const struct fl_lookup *, size_t count, const double *x, const double *y, double *values);
  fl_interval range;
  atomic_int users;
} fl_lookup;

typedef struct {
  fl_opcode op;
  int operand[3];
  double constant;
  const fl_function *function;
  fl_lookup *lookup;
  int variable;  /* of OP_U */
  unsigned uses; /* the FL_USES_ bits of all that it depends on */
  int degree;    /* as a polynomial in the state */
  int slot;      /* where the evaluator keeps its values */
} fl_node;

/* The evaluator's stack buffer, in doubles. */
enum { FL_EVALUATION_SPACE = 4096 };

/* A finished expression's result is its last node. While it is being built, any node may serve as a result.
 */
struct fl_expression {
  fl_node *nodes;
  int count, capacity, slots;
  int *by_hash; /* while it is being built: each node's index + 1, in a table of twice the capacity */
  unsigned variables;
  int degree;
  char *text; /* as typed; NULL in one that was derived */
};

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

int fl_emit_variable(fl_expression *expression, int variable);
/* Appends a finished expression. Its variable k becomes the node state[k], unless `state` is NULL. */
int fl_emit_expression(fl_expression *expression, const fl_expression *part, const int *state);

/* What to differentiate by, besides the index of a state's variable. */
enum { FL_BY_X = -1, FL_BY_Y = -2, FL_BY_T = -3 };

int fl_emit_derivative(fl_expression *expression, int of, int by);

static inline fl_node fl_renumbered(fl_node node, const int *new_index) {
  for (int k = 0; k < fl_operand_count(node.op); k++) node.operand[k] = new_index[node.operand[k]];
  return node;
}

/* One without nodes, or NULL. */
fl_expression *fl_expression_new(void);
/* A new, finished expression of just the nodes that `result` needs. */
fl_expression *fl_extract(const fl_expression *expression, int result, fl_error *error);
/* The same in place of the expression, which is freed and may be NULL. */
fl_expression *fl_finish(fl_expression *expression, int result, fl_error *error);
/* These two give NULL for NULL. */
fl_expression *fl_differentiate(const fl_expression *expression, int by, fl_error *error);
/* Puts state[k] in the place of variable k, for k below `count`, where it is not NULL. Keeps the text. */
fl_expression *fl_substitute(const fl_expression *expression, fl_expression *const *state, int count,
                             fl_error *error);

/* Takes over the lookup, also if it fails. */
fl_expression *fl_expression_from_lookup(fl_lookup *lookup, unsigned variables, fl_error *error);
/* Whether it has a table that jumps down strictly between the two positions. */
bool fl_expression_has_falling_jump(const fl_expression *expression, double left, double right);

static inline double fl_value_at(const fl_expression *expression, const double *u, const double *x,
                                 double t) {
  double value = 0;
  fl_expression_evaluate(expression, &(fl_points){1, u, x, t}, &value);
  return value;
}

/* out = node(a, b, c) at `count` points, for a node with operands. */
void fl_node_apply(const fl_node *node, size_t count, const double *const operands[3], double *restrict out);

#endif
