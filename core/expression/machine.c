/* Arithmetic gives the bits of the plain evaluator, and the elementary functions agree with it to round-off.
 */
#include "core/expression/machine.h"

#include "core/base/vector_math.h"

typedef vec vector_function(vec);

static vector_function *vector_form(const fl_function *function) {
#define MATCH(name)                                                                                          \
  if (function->apply == (name)) return VECTOR(name);
  VECTOR_FUNCTIONS(MATCH)
  return NULL;
}

INLINE vec truth(mask condition) {
  return keep(condition, splat(1));
}

INLINE mask is_nan(vec value) {
  return value != value; // NOLINT(misc-redundant-expression): true for NaN
}

/* The library would take a slow way round for a base of 0, as in every dry element. */
INLINE vec power(vec base, vec exponent) {
  mask vanishes = (base == 0) & (exponent > 0);
  return keep(~vanishes, VECTOR(pow)(choose(vanishes, splat(1), base), exponent));
}

INLINE vec logmean(vec a, vec b, vec log_ratio) {
  fraction mean = logarithmic_mean(a, b, log_ratio);
  return mean.numerator / mean.denominator;
}

static vec lane_by_lane(const fl_instruction *step, vec a, vec b, vec c) {
  fl_node node = {.op = (fl_opcode)step->code, .function = step->function};
  vec result;
  fl_node_apply(&node, FL_LANES, (const double *[]){(double *)&a, (double *)&b, (double *)&c},
                (double *)&result);
  return result;
}

#define EACH_VECTOR(value)                                                                                   \
  _Pragma("GCC unroll 2") for (size_t i = 0; i < count; i++, a += steps[0], b += steps[1], c += steps[2])    \
      out[i] = (value);                                                                                      \
  break

#define FUSED(name, inner)                                                                                   \
  case name##_PLUS: EACH_VECTOR(rounded(inner) + *c);                                                        \
  case name##_MINUS: EACH_VECTOR(rounded(inner) - *c);                                                       \
  case name##_TAKEN_FROM: EACH_VECTOR(*c - rounded(inner));                                                  \
  case name##_TIMES: EACH_VECTOR(rounded(inner) * *c)

/* A uniform is one vector, so its step is 0. */
INLINE void execute(const fl_instruction *step, vec *const *operands, int first_uniform, size_t count) {
  const vec *a = operands[step->operand[0]], *b = operands[step->operand[1]], *c = operands[step->operand[2]];
  const size_t steps[] = {step->operand[0] < first_uniform, step->operand[1] < first_uniform,
                          step->operand[2] < first_uniform};
  vec *out = operands[step->result];
  vector_function *function = NULL;
  switch (step->code) {
  case FL_COPY: EACH_VECTOR(*a);
  case FL_ABS: EACH_VECTOR(magnitude(*a));
  case FL_SQRT: EACH_VECTOR(root(*a));
  case OP_NEGATE: EACH_VECTOR(-*a);
  case OP_NOT: EACH_VECTOR(truth(*a == 0));
  case OP_ADD: EACH_VECTOR(*a + *b);
  case OP_SUBTRACT: EACH_VECTOR(*a - *b);
  case OP_MULTIPLY: EACH_VECTOR(*a * *b);
  case OP_CHAIN: EACH_VECTOR(keep((*a != 0) & (*b != 0), *a * *b));
  case OP_DIVIDE: EACH_VECTOR(*a / *b);
  case OP_POWER: EACH_VECTOR(power(*a, *b));
  case OP_MIN: EACH_VECTOR(choose(is_nan(*a), *a, smaller(*a, *b)));
  case OP_MAX: EACH_VECTOR(larger_or_nan(*a, *b));
  case OP_LESS: EACH_VECTOR(truth(*a < *b));
  case OP_LESS_EQUAL: EACH_VECTOR(truth(*a <= *b));
  case OP_EQUAL: EACH_VECTOR(truth(*a == *b));
  case OP_NOT_EQUAL: EACH_VECTOR(truth(*a != *b));
  case OP_AND: EACH_VECTOR(truth((*a != 0) & (*b != 0)));
  case OP_OR: EACH_VECTOR(truth((*a != 0) | (*b != 0)));
  case OP_IF: EACH_VECTOR(choose(is_nan(*a), *a, choose(*a != 0, *b, *c)));
  case OP_LOGMEAN_GIVEN_LOG:
    EACH_VECTOR(logmean(*a, *b, *c));
    FUSED(FL_SUM, *a + *b);
    FUSED(FL_DIFFERENCE, *a - *b);
    FUSED(FL_PRODUCT, *a * *b);
  default:
    function = step->function ? vector_form(step->function) : NULL;
    EACH_VECTOR(function ? function(*a) : lane_by_lane(step, *a, *b, *c));
  }
}

INLINE vec **point_to(vec **operand, rows table, int count) {
  for (int k = 0; k < count; k++) *operand++ = row(table, k);
  return operand;
}

void run_program(const fl_program *program, const states *at, rows second, rows outputs, void *scratch) {
  const rows registers = {scratch, program->run};
  vec **operands = (vec **)row(registers, program->registers), **next = operands;
  next = point_to(next, at->u, program->variables);
  next = point_to(next, second, program->second_variables);
  next = point_to(next, at->fields, program->fields);
  vec **moving_end = point_to(next, outputs, program->outputs);
  next = point_to(moving_end, registers, program->registers);
  point_to(next, (rows){(vec *)program->uniform_values, FL_MAX_LANES / FL_LANES}, program->uniforms);
  const int first_uniform = (int)(next - operands);
  for (size_t left = at->count; left > 0;) {
    size_t count = left < program->run ? left : program->run;
    for (const fl_instruction *step = program->code; step < program->code + program->length; step++)
      execute(step, operands, first_uniform, count);
    for (vec **operand = operands; operand < moving_end; operand++) *operand += count;
    left -= count;
  }
}
