#include "tests/core/support.h"

#include "core/base/arena.h"

#include <string.h>

enum { MOST_EXPRESSIONS = 8192 };

static fl_arena arena;
static fl_expression *expressions[MOST_EXPRESSIONS];
static size_t expression_count;

void *scratch(size_t count, size_t size) {
  void *memory = fl_allocate(&arena, count, size);
  expect(memory, "out of memory");
  return memory;
}

void free_scratch(void) {
  fl_arena_free(&arena);
  while (expression_count > 0) fl_expression_free(expressions[--expression_count]);
}

fl_expression *expression(const char *text) {
  fl_error error;
  fl_scope scope = {.variables = FL_USES_U | FL_USES_X | FL_USES_T};
  expect(expression_count < MOST_EXPRESSIONS, "too many expressions in one test");
  fl_expression *parsed = expressions[expression_count++] = fl_expression_parse(text, &scope, &error);
  expect(parsed, "%s: %s", text, error.message);
  return parsed;
}

fl_problem advection(const char *initial, size_t elements, int degree) {
  fl_problem problem = {.equation = {.type = &fl_advection, .speed = 1},
                        .left = -1,
                        .right = 1,
                        .data = {{.initial = expression(initial)}},
                        .space = {.elements = elements, .degree = degree},
                        .time = {.end = 0.1, .steps = 100, .energy_limit = 1e12},
                        .output.samples = 20};
  use_method(&problem, "ssprk33");
  return problem;
}

fl_problem burgers(const char *initial, size_t elements, int degree) {
  fl_problem problem = advection(initial, elements, degree);
  problem.equation.type = &fl_burgers;
  problem.space.flux = FL_LLF;
  problem.space.form = FL_SPLIT;
  return problem;
}

fl_problem scalar(const char *flux, const char *initial, size_t elements, int degree) {
  fl_problem problem = advection(initial, elements, degree);
  problem.equation.type = &fl_scalar;
  problem.equation.flux = expression(flux);
  problem.space.flux = FL_LLF;
  return problem;
}

void use_boundaries(fl_problem *problem, const char *left, const char *right) {
  const char *values[FL_SIDES] = {left, right};
  for (int side = 0; side < FL_SIDES; side++) {
    problem->boundary[side] = values[side] ? FL_DIRICHLET : FL_OUTFLOW;
    problem->data->boundary[side] = values[side] ? expression(values[side]) : NULL;
  }
}

void use_graded_mesh(fl_problem *problem) {
  size_t elements = problem->space.elements;
  double *edges = problem->space.edges = scratch(elements + 1, sizeof *edges);
  for (size_t i = 0; i < elements; i++) {
    double share = (double)i / (double)elements;
    edges[i] = problem->left + (problem->right - problem->left) * share * (1 + share) / 2;
  }
  edges[elements] = problem->right;
}

void use_method(fl_problem *problem, const char *name) {
  int index = 0;
  while (fl_method_name(index) && strcmp(fl_method_name(index), name) != 0) index++;
  expect(fl_method_name(index), "there is no method %s", name);
  fl_method_tableau(index, &problem->time.method);
}

void use_steps(fl_problem *problem, double end, int64_t steps) {
  problem->time.end = end;
  problem->time.steps = steps;
  problem->time.dt = problem->time.cfl = 0;
}

void use_cfl(fl_problem *problem, double end, double cfl) {
  use_steps(problem, end, 0);
  problem->time.cfl = cfl;
}

void use_stabilizer(fl_problem *problem, fl_stabilizer_type type) {
  problem->stabilization = (fl_stabilization){.type = type, .order = 1};
}

fl_solver_options fastest(void) {
  return (fl_solver_options){.isa = fl_best_isa(FL_AVX512)};
}

static fl_solver *start(const fl_problem *problem, const fl_solver_options *options) {
  fl_error error;
  fl_solver *solver = fl_solver_new(problem, options, &error);
  expect(solver, "%s", error.message);
  return solver;
}

static fl_solver *restart(fl_solver *solver, const fl_problem *problem, const fl_solver_options *options) {
  fl_error error;
  size_t length = fl_solver_checkpoint_length(solver);
  double *checkpoint = scratch(length, sizeof *checkpoint);
  fl_solver_save(solver, checkpoint);
  fl_solver_free(solver);
  solver = start(problem, options);
  expect(fl_solver_restore(solver, checkpoint, length, &error), "%s", error.message);
  return solver;
}

static void read_field(const fl_solver *solver, const fl_problem *problem, fl_field field, double *u) {
  size_t nodes = problem->space.elements * (size_t)(problem->space.degree + 1);
  for (int variable = 0; variable < fl_problem_variables(problem); variable++, u += nodes)
    fl_solver_values(solver, field, variable, 0, problem->space.elements, u);
}

static void collect(fl_solver *solver, const fl_problem *problem, result *outcome) {
  size_t count = 0;
  const fl_row *rows = fl_solver_take_rows(solver, &count);
  if (count > 0) {
    fl_row *all = scratch(outcome->row_count + count, sizeof *all);
    if (outcome->rows) memcpy(all, outcome->rows, outcome->row_count * sizeof *all);
    memcpy(all + outcome->row_count, rows, count * sizeof *all);
    outcome->rows = all;
    outcome->row_count += count;
  }
  double t = 0;
  if (fl_solver_take_snapshot(solver, &t))
    read_field(solver, problem, FL_SNAPSHOT,
               outcome->snapshots + outcome->snapshot_count++ * outcome->unknowns);
}

result run_as(const fl_problem *problem, manner how) {
  result outcome = {.unknowns = fl_problem_unknowns(problem)};
  outcome.u = scratch(outcome.unknowns, sizeof(double));
  outcome.snapshots = scratch(outcome.unknowns * problem->output.snapshot_count, sizeof(double));
  fl_solver *solver = start(problem, &how.options);
  for (int call = 0;; call++) {
    int threads = fl_solver_use_threads(solver, how.threads ? how.threads - call % how.threads : 1);
    if (threads > outcome.most_threads) outcome.most_threads = threads;
    if (fl_solver_advance(solver, how.slice ? how.slice : INT64_MAX) != FL_RUNNING) break;
    collect(solver, problem, &outcome);
    if (how.restarts) solver = restart(solver, problem, &how.options);
  }
  collect(solver, problem, &outcome);
  read_field(solver, problem, FL_STATE, outcome.u);
  outcome.progress = *fl_solver_progress(solver);
  outcome.has_errors = fl_solver_errors(solver, fl_problem_variables(problem) - 1, &outcome.errors);
  outcome.bytes = fl_solver_bytes(solver);
  outcome.first = outcome.rows[0].value;
  outcome.last = outcome.rows[outcome.row_count - 1].value;
  fl_solver_free(solver);
  return outcome;
}

result run(const fl_problem *problem) {
  result outcome = run_as(problem, (manner){.options = fastest()});
  expect(outcome.progress.outcome == FL_FINISHED, "%s", outcome.progress.cause.message);
  return outcome;
}

static double worse(double so_far, double deviation) {
  return isnan(deviation) ? INFINITY : fmax(so_far, fabs(deviation));
}

double distance(const double *a, const double *b, size_t count) {
  double largest = 0;
  for (size_t i = 0; i < count; i++) largest = worse(largest, a[i] - b[i]);
  return largest;
}

bool same_bits(const double *a, const double *b, size_t count) {
  return memcmp(a, b, count * sizeof *a) == 0;
}

bool same_run(const result *a, const result *b) {
  const fl_progress *p = &a->progress, *q = &b->progress;
  bool same = a->row_count == b->row_count && a->snapshot_count == b->snapshot_count &&
              p->rhs_evaluations == q->rhs_evaluations && p->outcome == q->outcome &&
              p->shortfall.no_root == q->shortfall.no_root &&
              same_bits(&p->shortfall.energy, &q->shortfall.energy, 1) &&
              same_bits(a->u, b->u, a->unknowns) &&
              same_bits(a->snapshots, b->snapshots, a->snapshot_count * a->unknowns);
  for (size_t i = 0; same && i < a->row_count; i++)
    same = same_bits(a->rows[i].value, b->rows[i].value, FL_COLUMNS);
  return same;
}

double budget_gap(const result *outcome) {
  double gap = 0, energy = 0;
  for (const fl_row *row = outcome->rows; row < outcome->rows + outcome->row_count; row++) {
    double change = row->value[FL_ENERGY] - outcome->first[FL_ENERGY];
    for (int column = FL_BUDGET_SPACE; column < FL_COLUMNS; column++) change -= row->value[column];
    gap = worse(gap, change);
    energy = fmax(energy, row->value[FL_ENERGY]);
  }
  return gap / energy;
}

double drift(const result *outcome, fl_column column) {
  double largest = 0;
  for (size_t i = 0; i < outcome->row_count; i++)
    largest = worse(largest, outcome->rows[i].value[column] - outcome->first[column]);
  return largest;
}

double order_in_space(fl_problem problem) {
  result coarse = run(&problem);
  problem.space.elements *= 2;
  if (problem.space.edges) use_graded_mesh(&problem);
  result fine = run(&problem);
  expect(coarse.has_errors && fine.has_errors, "the exact solution is not known");
  return log2(coarse.errors.l2 / fine.errors.l2);
}
