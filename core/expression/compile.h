/* Turns expressions into a program for a register machine whose operands are runs of vectors, so that the
 * cost of choosing an instruction is shared by many points. No machine code is made.
 *
 * What the expressions have in common is computed once. What depends on t alone is a uniform: it is computed
 * once per stage. What depends on the position alone is a field: the caller computes it once per run, and
 * hands it in beside the state. */
#ifndef FL_COMPILE_H
#define FL_COMPILE_H

#include "core/base/isa.h"
#include "core/expression/program.h"

enum { FL_MAX_FIELDS = 48, FL_MAX_NODE_VALUES = 32 };

/* The fields of the programs that run at the same points. Starts as {0}. */
typedef struct {
  int count;
  fl_expression *value[FL_MAX_FIELDS];
  bool incomplete; /* there were too many, so a program computes some from the position */
  fl_expression *all;
  int node[FL_MAX_FIELDS]; /* in `all`, where equal fields are one node */
} fl_fields;

/* The field's index, or -1 if it cannot be added. */
int fl_add_field(fl_fields *fields, const fl_expression *value);
void fl_fields_free(fl_fields *fields);

/* An instruction's code is its node's opcode, or one of these. */
enum {
  FL_COPY = FL_OPCODES,
  FL_ABS,
  FL_SQRT,
  FL_SUM_PLUS, /* (a + b) + c, and so on: two operations in one pass, each with its own rounding */
  FL_SUM_MINUS,
  FL_SUM_TAKEN_FROM, /* c - (a + b) */
  FL_SUM_TIMES,
  FL_DIFFERENCE_PLUS,
  FL_DIFFERENCE_MINUS,
  FL_DIFFERENCE_TAKEN_FROM,
  FL_DIFFERENCE_TIMES,
  FL_PRODUCT_PLUS,
  FL_PRODUCT_MINUS,
  FL_PRODUCT_TAKEN_FROM,
  FL_PRODUCT_TIMES,
};

typedef struct {
  int code, result, operand[3];
  const fl_function *function;
} fl_instruction;

/* Operands are numbered in the order of these counts. */
typedef struct {
  int variables, second_variables, fields, outputs, registers, uniforms;
  int length;
  fl_instruction *code;
  size_t run; /* the vectors in a register */
  fl_node *uniform_nodes;
  fl_lanes *uniform_values;
  bool uses_t;
} fl_program;

/* `variables` is the size of a state. NULL among the outputs stands for 0. Returns NULL, with the arena
 * exhausted, if memory runs out. */
fl_program *fl_compile(fl_expression *const *outputs, int count, int variables, fl_fields *fields,
                       fl_arena *arena);
/* Sets the uniforms. No thread may be running the program, which may be NULL. */
void fl_program_set_time(fl_program *program, double t);
/* The bytes that a thread needs to run it. */
size_t fl_program_scratch(const fl_program *program);

/* Appends an expression in the form that is quickest on vectors. It agrees with the original to round-off. */
int fl_emit_for_vectors(fl_expression *expression, const fl_expression *part);

/* A function of two states, with what depends on one state alone taken out, to be computed once per node. */
typedef struct {
  int value_count;
  fl_expression *values[FL_MAX_NODE_VALUES]; /* of one state */
  fl_expressions outputs;                    /* their two states are the values of either side */
} fl_separated;

bool fl_separate_states(fl_expression *const *outputs, int variables, fl_separated *separated);
void fl_separated_free(fl_separated *separated);

#endif
