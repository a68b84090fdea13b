/* A checkpoint is its format's number, the fields listed here, then what the arrays hold, element by element,
 * so that it does not depend on the vector width.
 *
 * Formats 1 and 2 are those of version 1.0. They lack the later fields, and their number is their fl_storage.
 */
#include "core/element/even_odd.h"
#include "core/solver/solver.h"

#include <stdlib.h>
#include <string.h>

enum { FORMAT = 3, EARLY_QUANTITIES = FL_DT };

typedef struct {
  size_t offset;
  size_t doubles; /* 0 for an int64_t */
} field;

#define COUNTER(name)                                                                                        \
  { offsetof(fl_solver, name), 0 }
#define NUMBERS(name, count)                                                                                 \
  { offsetof(fl_solver, name), count }

static const field early_fields[] = {COUNTER(clock.steps),
                                     COUNTER(progress.steps),
                                     COUNTER(progress.rhs_evaluations),
                                     COUNTER(rows_recorded),
                                     COUNTER(snapshots_taken),
                                     NUMBERS(clock.t, 2),
                                     NUMBERS(clock.next_sample, 1),
                                     NUMBERS(budget.space, 2),
                                     NUMBERS(budget.time, 2),
                                     NUMBERS(budget.stabilization, 2),
                                     NUMBERS(strength, 1),
                                     NUMBERS(progress.t, 1),
                                     NUMBERS(progress.shortfall, 4),
                                     NUMBERS(budget.source, 2),
                                     NUMBERS(budget.limiter, 2),
                                     NUMBERS(progress.first, EARLY_QUANTITIES),
                                     NUMBERS(progress.latest, EARLY_QUANTITIES),
                                     {SIZE_MAX, 0}};

/* The fl_storage follows these. */
static const field later_fields[] = {COUNTER(progress.rejected_steps),
                                     COUNTER(control.tries),
                                     COUNTER(cause_of_growth),
                                     NUMBERS(control.controller, sizeof(fl_controller) / sizeof(double)),
                                     NUMBERS(dt, 1),
                                     NUMBERS(progress.latest.value[FL_DT], 1),
                                     NUMBERS(progress.shortfall.entered, 1),
                                     {SIZE_MAX, 0}};

static size_t length_of(const field *fields) {
  size_t length = 0;
  for (; fields->offset != SIZE_MAX; fields++) length += fields->doubles ? fields->doubles : 1;
  return length;
}

static double *save_fields(const fl_solver *solver, const field *fields, double *out) {
  for (; fields->offset != SIZE_MAX; fields++) {
    const char *from = (const char *)solver + fields->offset;
    if (fields->doubles == 0) *out++ = (double)*(const int64_t *)from;
    memcpy(out, from, fields->doubles * sizeof *out);
    out += fields->doubles;
  }
  return out;
}

static const double *restore_fields(fl_solver *solver, const field *fields, const double *in) {
  for (; fields->offset != SIZE_MAX; fields++) {
    char *to = (char *)solver + fields->offset;
    if (fields->doubles == 0) *(int64_t *)to = (int64_t)*in++;
    memcpy(to, in, fields->doubles * sizeof *in);
    in += fields->doubles;
  }
  return in;
}

static size_t early_length(const fl_solver *solver) {
  return 1 + length_of(early_fields) + fl_problem_unknowns(solver->problem);
}

size_t fl_solver_checkpoint_length(const fl_solver *solver) {
  return early_length(solver) + length_of(later_fields) + 1;
}

void fl_solver_save(const fl_solver *solver, double *checkpoint) {
  const fl_operator *op = &solver->op;
  const size_t size = fl_problem_nodes_per_element(solver->problem);
  *checkpoint++ = FORMAT;
  checkpoint = save_fields(solver, later_fields, save_fields(solver, early_fields, checkpoint));
  *checkpoint++ = op->plan.storage;
  for (size_t e = 0; e < fl_problem_elements(solver->problem); e++) {
    const fl_slot slot = fl_layout_slot(&op->layout, e);
    for (int v = 0; v < op->model.variables; v++, checkpoint += size)
      fl_get_stored(op, solver->u, slot, v, checkpoint);
  }
}

/* Numbers of another storage than the plan's go through their values at the nodes. */
static void restore_state(fl_solver *solver, fl_storage storage, const double *numbers) {
  const fl_operator *op = &solver->op;
  const size_t size = fl_problem_nodes_per_element(solver->problem);
  fl_element element;
  fl_element_init(&element, op->element.basis, op->element.modes - 1);
  if (storage == FL_EVEN_ODD_COEFFICIENTS) fl_use_even_odd_basis(&element);
  for (size_t e = 0; e < fl_problem_elements(solver->problem); e++) {
    const fl_slot slot = fl_layout_slot(&op->layout, e);
    for (int v = 0; v < op->model.variables; v++, numbers += size) {
      double values[FL_MAX_MODES];
      if (storage == op->plan.storage) {
        fl_set_stored(op, solver->u, slot, v, numbers);
        continue;
      }
      if (storage != FL_NODAL_VALUES) fl_element_evaluate(&element, &element.nodes, numbers, values);
      fl_set_values(op, solver->u, slot, v, storage == FL_NODAL_VALUES ? numbers : values);
    }
  }
}

static bool can_hold(const fl_solver *solver, double storage) {
  const bool has_coefficients = solver->problem->axes == 1 && !solver->op.model.equation->is_system;
  return storage == FL_NODAL_VALUES ||
         (has_coefficients && (storage == FL_LEGENDRE_COEFFICIENTS || storage == FL_EVEN_ODD_COEFFICIENTS));
}

bool fl_solver_restore(fl_solver *solver, const double *checkpoint, size_t length, fl_error *error) {
  const bool is_present = length == fl_solver_checkpoint_length(solver) && checkpoint[0] == FORMAT;
  const bool is_early = length == early_length(solver) && checkpoint[0] != FORMAT;
  const size_t header = length - fl_problem_unknowns(solver->problem);
  if (!(is_present || is_early) || !can_hold(solver, checkpoint[is_present ? header - 1 : 0]))
    return fl_fail(error, "the checkpoint is of another problem or another version");
  const double *later = restore_fields(solver, early_fields, checkpoint + 1);
  if (is_present) restore_fields(solver, later_fields, later);
  restore_state(solver, (fl_storage)checkpoint[is_present ? header - 1 : 0], checkpoint + header);
  solver->history.rows_waiting = 0;
  solver->control.knows_waves = solver->control.knows_slope = false;
  solver->indicated = NULL;
  return true;
}
