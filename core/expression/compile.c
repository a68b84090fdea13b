#include "core/expression/compile.h"

#include <stdlib.h>

enum {
  USUAL_FIELDS = 24,     /* leaves room for the position and a table per variable */
  REGISTER_VECTORS = 256 /* all registers together; half of a first-level cache */
};

int fl_add_field(fl_fields *fields, const fl_expression *value) {
  if (!fields->all) fields->all = fl_expression_new();
  int node = fields->all && value ? fl_emit_expression(fields->all, value, NULL) : -1, k = 0;
  while (k < fields->count && fields->node[k] != node) k++;
  if (k < fields->count) return k;
  fl_error error;
  if (k == FL_MAX_FIELDS || !(fields->value[k] = fl_extract(fields->all, node, &error))) return -1;
  fields->node[k] = node;
  return fields->count++;
}

void fl_fields_free(fl_fields *fields) {
  for (int k = 0; k < fields->count; k++) fl_expression_free(fields->value[k]);
  fl_expression_free(fields->all);
  *fields = (fl_fields){0};
}

typedef enum { UNUSED, VARIABLE, FIELD, OUTPUT, REGISTER, UNIFORM, FUSED } home_kind;

/* Where a node's values are. */
typedef struct {
  home_kind kind;
  int index; /* among those of its kind */
  int users, last_user;
} home;

typedef struct {
  const fl_expression *graph;
  home *homes;
  int *free_registers, free_count;
  fl_program *program;
} compiler;

static bool is_computed(const home *at) {
  return at->kind == OUTPUT || at->kind == REGISTER || at->kind == FUSED;
}

static bool make_field(compiler *c, int index, fl_fields *fields) {
  fl_error error;
  fl_expression *value = fl_extract(c->graph, index, &error);
  c->homes[index].kind = FIELD;
  c->homes[index].index = fl_add_field(fields, value);
  fl_expression_free(value);
  return c->homes[index].index >= 0;
}

/* From the results back to what they need. */
static bool classify(compiler *c, fl_fields *fields) {
  for (int i = c->graph->count - 1; i >= 0; i--) {
    const fl_node *node = &c->graph->nodes[i];
    home *own = &c->homes[i];
    if (own->users == 0) continue;
    bool of_position = node->uses && !(node->uses & ~(unsigned)FL_USES_POSITION);
    bool cannot_be_computed = node->op == OP_X || node->op == OP_Y || node->op == OP_LOOKUP;
    if (of_position && (fields->count < USUAL_FIELDS || cannot_be_computed)) {
      if (!make_field(c, i, fields)) return false;
      continue;
    }
    fields->incomplete |= of_position;
    own->kind = node->uses & ~(unsigned)FL_USES_T ? REGISTER : UNIFORM;
    if (node->op == OP_U) *own = (home){.kind = VARIABLE, .index = node->variable};
    for (int k = 0; k < fl_operand_count(node->op); k++) c->homes[node->operand[k]].users++;
  }
  return true;
}

static bool is_arithmetic(fl_opcode op) {
  return op == OP_ADD || op == OP_SUBTRACT || op == OP_MULTIPLY;
}

/* Which operand is computed within the node's own instruction, or -1. */
static int fused_operand(const compiler *c, const fl_node *node) {
  for (int k = 0; k < fl_operand_count(node->op); k++)
    if (c->homes[node->operand[k]].kind == FUSED) return k;
  return -1;
}

static void fuse(compiler *c) {
  for (int i = 0; i < c->graph->count; i++) {
    const fl_node *node = &c->graph->nodes[i];
    for (int k = 0; k < 2 && is_computed(&c->homes[i]) && is_arithmetic(node->op); k++) {
      const fl_node *inner = &c->graph->nodes[node->operand[k]];
      home *at = &c->homes[node->operand[k]];
      if (at->kind != REGISTER || at->users > 1 || !is_arithmetic(inner->op) || fused_operand(c, inner) >= 0)
        continue;
      at->kind = FUSED;
      break;
    }
  }
}

/* With nodes for operands. Those that it does not have repeat the first. */
static fl_instruction instruction_of(const compiler *c, int index) {
  static const int pairs[FL_OPCODES][4] = {
      [OP_ADD] = {FL_SUM_PLUS, FL_SUM_MINUS, FL_SUM_TAKEN_FROM, FL_SUM_TIMES},
      [OP_SUBTRACT] = {FL_DIFFERENCE_PLUS, FL_DIFFERENCE_MINUS, FL_DIFFERENCE_TAKEN_FROM,
                       FL_DIFFERENCE_TIMES},
      [OP_MULTIPLY] = {FL_PRODUCT_PLUS, FL_PRODUCT_MINUS, FL_PRODUCT_TAKEN_FROM, FL_PRODUCT_TIMES}};
  static const int outer_column[FL_OPCODES][2] = {
      [OP_ADD] = {0, 0}, [OP_SUBTRACT] = {1, 2}, [OP_MULTIPLY] = {3, 3}};
  const fl_node *node = &c->graph->nodes[index];
  int fused = fused_operand(c, node);
  if (fused >= 0) {
    const fl_node *inner = &c->graph->nodes[node->operand[fused]];
    return (fl_instruction){pairs[inner->op][outer_column[node->op][fused]],
                            index,
                            {inner->operand[0], inner->operand[1], node->operand[1 - fused]},
                            NULL};
  }
  fl_instruction made = {(int)node->op, index, {0}, node->function};
  for (int k = 0; k < 3; k++) made.operand[k] = node->operand[k < fl_operand_count(node->op) ? k : 0];
  if (node->op == OP_FUNCTION && node->function->apply == fabs) made.code = FL_ABS;
  if (node->op == OP_FUNCTION && node->function->apply == sqrt) made.code = FL_SQRT;
  return made;
}

static void allocate_registers(compiler *c) {
  fl_program *program = c->program;
  for (int i = 0; i < program->length; i++)
    for (int k = 0; k < 3; k++) c->homes[program->code[i].operand[k]].last_user = i;
  for (int i = 0; i < program->length; i++) {
    for (int k = 0; k < 3; k++) {
      home *operand = &c->homes[program->code[i].operand[k]];
      if (operand->kind != REGISTER || operand->last_user != i) continue;
      c->free_registers[c->free_count++] = operand->index;
      operand->last_user = -1;
    }
    home *result = &c->homes[program->code[i].result];
    if (result->kind == REGISTER)
      result->index = c->free_count > 0 ? c->free_registers[--c->free_count] : program->registers++;
  }
  program->run = REGISTER_VECTORS / (size_t)(program->registers + 4);
  if (program->run < 8) program->run = 8;
}

static int operand_number(const fl_program *program, home at) {
  int before[FUSED + 1] = {[FIELD] = program->variables + program->second_variables};
  before[OUTPUT] = before[FIELD] + program->fields;
  before[REGISTER] = before[OUTPUT] + program->outputs;
  before[UNIFORM] = before[REGISTER] + program->registers;
  return before[at.kind] + at.index;
}

static void write_code(compiler *c, const int *results) {
  fl_program *program = c->program;
  for (int i = 0; i < c->graph->count; i++) {
    home *own = &c->homes[i];
    fl_node node = c->graph->nodes[i];
    if (own->kind == VARIABLE && own->index >= program->variables)
      program->second_variables = program->variables;
    if (own->kind == REGISTER || own->kind == OUTPUT) program->code[program->length++] = instruction_of(c, i);
    if (own->kind != UNIFORM) continue;
    for (int k = 0; k < fl_operand_count(node.op); k++) node.operand[k] = c->homes[node.operand[k]].index;
    program->uses_t |= node.op == OP_T;
    program->uniform_nodes[own->index = program->uniforms++] = node;
  }
  allocate_registers(c);
  for (fl_instruction *step = program->code; step < program->code + program->length; step++) {
    step->result = operand_number(program, c->homes[step->result]);
    for (int k = 0; k < 3; k++) step->operand[k] = operand_number(program, c->homes[step->operand[k]]);
  }
  for (int k = 0; k < program->outputs; k++) {
    int from = operand_number(program, c->homes[results[k]]),
        to = operand_number(program, (home){.kind = OUTPUT, .index = k});
    if (from != to)
      program->code[program->length++] = (fl_instruction){FL_COPY, to, {from, from, from}, NULL};
  }
}

static bool translate(compiler *c, const int *results, fl_fields *fields, fl_arena *arena) {
  fl_program *program = c->program;
  for (int k = 0; k < program->outputs; k++) c->homes[results[k]].users++;
  if (!classify(c, fields)) return false;
  program->fields = fields->count;
  for (int k = 0; k < program->outputs; k++)
    if (c->homes[results[k]].kind == REGISTER) c->homes[results[k]] = (home){.kind = OUTPUT, .index = k};
  fuse(c);
  size_t uniforms = 0, computed = (size_t)program->outputs;
  for (int i = 0; i < c->graph->count; i++) {
    uniforms += c->homes[i].kind == UNIFORM;
    computed += is_computed(&c->homes[i]);
  }
  program->code = fl_allocate(arena, computed, sizeof *program->code);
  program->uniform_nodes = fl_allocate(arena, uniforms, sizeof *program->uniform_nodes);
  program->uniform_values = fl_allocate(arena, uniforms, sizeof *program->uniform_values);
  if (!arena->exhausted) write_code(c, results);
  return !arena->exhausted;
}

static void set_uniforms(fl_program *program, double t) {
  for (int i = 0; i < program->uniforms; i++) {
    const fl_node *node = &program->uniform_nodes[i];
    const double *operands[3] = {&t, &t, &t};
    double value = node->op == OP_T ? t : node->constant;
    for (int k = 0; k < fl_operand_count(node->op); k++)
      operands[k] = program->uniform_values[node->operand[k]].lane;
    if (fl_operand_count(node->op) > 0) fl_node_apply(node, 1, operands, &value);
    for (int lane = 0; lane < FL_MAX_LANES; lane++) program->uniform_values[i].lane[lane] = value;
  }
}

fl_program *fl_compile(fl_expression *const *outputs, int count, int variables, fl_fields *fields,
                       fl_arena *arena) {
  fl_expression *graph = fl_expression_new();
  fl_program *program = fl_allocate(arena, 1, sizeof *program);
  int *results = calloc((size_t)count + 1, sizeof *results);
  bool done = graph && program && results;
  for (int k = 0; done && k < count; k++)
    done =
        (results[k] = outputs[k] ? fl_emit_for_vectors(graph, outputs[k]) : fl_emit_constant(graph, 0)) >= 0;
  compiler c = {.graph = graph, .program = program};
  if (done) {
    *program = (fl_program){.variables = variables, .outputs = count};
    c.homes = calloc((size_t)graph->count + 1, sizeof *c.homes);
    c.free_registers = calloc((size_t)graph->count + 1, sizeof *c.free_registers);
    done = c.homes && c.free_registers && translate(&c, results, fields, arena);
  }
  free(c.homes);
  free(c.free_registers);
  free(results);
  fl_expression_free(graph);
  if (done) set_uniforms(program, 0);
  arena->exhausted |= !done;
  return done ? program : NULL;
}

void fl_program_set_time(fl_program *program, double t) {
  if (program && program->uses_t) set_uniforms(program, t);
}

size_t fl_program_scratch(const fl_program *program) {
  int operands = operand_number(program, (home){.kind = UNIFORM, .index = program->uniforms});
  return (size_t)program->registers * program->run * sizeof(fl_lanes) + (size_t)operands * sizeof(void *);
}
