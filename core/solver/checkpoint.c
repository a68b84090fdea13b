/* A checkpoint is its format's number, the fields listed here, then the coefficients element by element, so
 * that it does not depend on the vector width. */
#include "core/solver/solver.h"

#include <string.h>

#define AT(field) offsetof(fl_solver, field)

static const size_t counters[] = {AT(clock.steps), AT(progress.steps), AT(progress.rhs_evaluations),
                                  AT(rows_recorded), AT(snapshots_taken)};

/* Fields made of doubles. */
static const struct {
  size_t offset, size;
} numbers[] = {
    {AT(clock.t), sizeof(fl_sum)},
    {AT(clock.next_sample), sizeof(double)},
    {AT(budget.space), sizeof(fl_sum)},
    {AT(budget.time), sizeof(fl_sum)},
    {AT(budget.stabilization), sizeof(fl_sum)},
    {AT(strength), sizeof(double)},
    {AT(progress.t), sizeof(double)},
    {AT(progress.shortfall), sizeof(fl_shortfall)},
    {AT(budget.source), sizeof(fl_sum)},
    {AT(budget.limiter), sizeof(fl_sum)},
    {AT(progress.first), sizeof(fl_row)},
    {AT(progress.latest), sizeof(fl_row)},
};

static double format_of(const fl_solver *solver) {
  return solver->op.element.nodal ? 2 : 1;
}

size_t fl_solver_checkpoint_length(const fl_solver *solver) {
  size_t length = 1 + FL_COUNT(counters) + fl_problem_unknowns(solver->problem);
  for (size_t i = 0; i < FL_COUNT(numbers); i++) length += numbers[i].size / sizeof(double);
  return length;
}

void fl_solver_save(const fl_solver *solver, double *checkpoint) {
  const fl_grid *grid = &solver->op.scheme.grid;
  const char *base = (const char *)solver;
  *checkpoint++ = format_of(solver);
  for (size_t i = 0; i < FL_COUNT(counters); i++)
    *checkpoint++ = (double)*(const int64_t *)(base + counters[i]);
  for (size_t i = 0; i < FL_COUNT(numbers); i++) {
    memcpy(checkpoint, base + numbers[i].offset, numbers[i].size);
    checkpoint += numbers[i].size / sizeof(double);
  }
  for (size_t e = 0; e < grid->elements; e++, checkpoint += grid->variables * grid->modes)
    fl_grid_get(grid, solver->u, e, checkpoint);
}

bool fl_solver_restore(fl_solver *solver, const double *checkpoint, size_t length, fl_error *error) {
  if (length != fl_solver_checkpoint_length(solver) || *checkpoint++ != format_of(solver))
    return fl_fail(error, "the checkpoint is of another problem or another version");
  const fl_grid *grid = &solver->op.scheme.grid;
  char *base = (char *)solver;
  for (size_t i = 0; i < FL_COUNT(counters); i++) *(int64_t *)(base + counters[i]) = (int64_t)*checkpoint++;
  for (size_t i = 0; i < FL_COUNT(numbers); i++) {
    memcpy(base + numbers[i].offset, checkpoint, numbers[i].size);
    checkpoint += numbers[i].size / sizeof(double);
  }
  for (size_t e = 0; e < grid->elements; e++, checkpoint += grid->variables * grid->modes)
    fl_grid_set(grid, solver->u, e, checkpoint);
  solver->rows_waiting = 0;
  return true;
}
