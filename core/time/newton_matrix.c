/* Elements are coupled only through their traces. Once each element's own block is inverted (see
 * condensation.h), a banded system for the traces alone remains. In the order 0, N-1, 1, N-2, ... of the
 * elements, the periodic coupling stays inside the band. */
#include "core/time/newton_matrix.h"

#include "core/operator/jacobian.h"
#include "core/operator/nodal/engine.h"
#include "core/time/band.h"
#include "core/time/condensation.h"

#include <string.h>

/* About this many operations lie between two questions whether to go on. */
#define WORK_BETWEEN_QUESTIONS 4e6

struct fl_newton_matrix {
  fl_operator *op;
  fl_jacobian jacobian;
  fl_condensation system;
  const fl_condensation_kernels *kernels;
  size_t elements;
  fl_band band;
  double *trace_values; /* the band's unknowns */
  double *lanes;        /* one block's traces, or its coupling */
};

static int reach_for(int traces) {
  return 3 * traces - 1;
}

double fl_newton_matrix_bytes(const fl_problem *problem) {
  const double modes = problem->space.degree + 1, size = problem->time.method.stages * modes;
  const int traces = FL_SIDES * problem->time.method.stages;
  double per_element = size * (size + traces) + traces * ((double)fl_band_rows(reach_for(traces)) + 1.5) +
                       FL_JACOBIAN_ARRAYS * modes + 3;
  return sizeof(double) * (per_element * (double)(problem->axis->elements + FL_MAX_LANES) +
                           FL_MAX_LANES * (2 * size + traces) * (size + traces));
}

fl_newton_matrix *fl_newton_matrix_new(fl_operator *op, fl_arena *arena) {
  static const fl_condensation_kernels *const kernels[] = {FL_EACH_ISA(&fl_condensation_kernels)};
  const fl_tableau *tableau = &op->problem->time.method;
  const size_t size = (size_t)tableau->stages * (size_t)op->element.modes,
               traces = FL_SIDES * (size_t)tableau->stages;
  const size_t order = op->problem->axis->elements * traces,
               vector = sizeof(double) * (size_t)op->layout.lanes;
  const int reach = reach_for((int)traces);
  fl_newton_matrix *matrix = fl_allocate(arena, 1, sizeof *matrix);
  if (!matrix) return NULL;
  *matrix = (fl_newton_matrix){
      .op = op,
      .system = {&op->nodal->grid.matrices, tableau, (int)size, (int)traces, size * (size + traces),
                 fl_allocate(arena, op->layout.blocks * size * (size + traces), vector),
                 fl_allocate(arena, size * (2 * size + traces), vector)},
      .kernels = kernels[op->plan.isa],
      .elements = op->problem->axis->elements,
      .band = {order, reach, fl_allocate(arena, order * fl_band_rows(reach), sizeof(double)),
               fl_allocate(arena, order, sizeof(int))},
      .trace_values = fl_allocate(arena, order, sizeof(double)),
      .lanes = fl_allocate(arena, traces * traces, vector)};
  fl_jacobian_init(&matrix->jacobian, op, arena);
  return matrix;
}

bool fl_newton_matrix_is_constant(const fl_newton_matrix *matrix) {
  return matrix->jacobian.is_constant;
}

/* The band's index of an element's first trace. */
static size_t first_trace(const fl_newton_matrix *matrix, size_t element) {
  size_t from_end = matrix->elements - 1 - element;
  return (element <= from_end ? 2 * element : 2 * from_end + 1) * (size_t)matrix->system.traces;
}

/* The band's index of what column k of the element's response multiplies. */
static size_t outer_trace(const fl_newton_matrix *matrix, size_t element, int k) {
  const size_t last = matrix->elements - 1, stages = (size_t)matrix->system.tableau->stages;
  if ((size_t)k < stages) return first_trace(matrix, element > 0 ? element - 1 : last) + stages + (size_t)k;
  return first_trace(matrix, element < last ? element + 1 : 0) + (size_t)k - stages;
}

static int count_lanes(const fl_newton_matrix *matrix, size_t block) {
  const fl_runs *runs = matrix->op->layout.runs;
  return block + 1 == runs->blocks ? runs->long_count : runs->count;
}

static size_t element_at(const fl_newton_matrix *matrix, size_t block, int lane) {
  const fl_runs *runs = matrix->op->layout.runs;
  return (size_t)lane * (runs->blocks - 1) + (size_t)(lane < runs->long_count ? lane : runs->long_count) +
         block;
}

static void add_to_band(const fl_newton_matrix *matrix, size_t block) {
  const int traces = matrix->system.traces, lanes = matrix->op->layout.lanes;
  for (int lane = 0; lane < count_lanes(matrix, block); lane++) {
    const size_t element = element_at(matrix, block, lane), first = first_trace(matrix, element);
    for (int k = 0; k < traces; k++) {
      double *column = fl_band_entry(&matrix->band, first, outer_trace(matrix, element, k));
      for (int r = 0; r < traces; r++) column[r] += matrix->lanes[(k * traces + r) * lanes + lane];
      *fl_band_entry(&matrix->band, first + (size_t)k, first + (size_t)k) += 1;
    }
  }
}

/* Counts work, and now and then asks whether to go on. */
static bool interrupted_after(const fl_newton_matrix *matrix, double operations, double *work) {
  *work += operations;
  if (*work < WORK_BETWEEN_QUESTIONS) return false;
  *work = 0;
  return fl_operator_interrupted(matrix->op);
}

enum { COLUMNS_AT_A_TIME = 256 };

static size_t end_of_columns(const fl_band *band, size_t first) {
  return band->order - first < COLUMNS_AT_A_TIME ? band->order : first + COLUMNS_AT_A_TIME;
}

bool fl_newton_matrix_factor(fl_newton_matrix *matrix, double *const *values, double t, double dt) {
  static fl_jacobian_kernel *const find_jacobian[] = {FL_EACH_ISA(fl_find_jacobian)};
  fl_operator *op = matrix->op;
  const fl_condensation *system = &matrix->system;
  const fl_band *band = &matrix->band;
  const size_t per_stage = (size_t)op->element.modes * (size_t)(op->element.modes + FL_SIDES) *
                           (size_t)op->layout.lanes,
               rows = fl_band_rows(band->reach);
  double work = 0;
  for (int i = 0; i < system->tableau->stages && !fl_operator_halted(op); i++)
    find_jacobian[op->plan.isa](op, &matrix->jacobian, values[i],
                                t + fl_tableau_node(system->tableau, i) * dt,
                                system->blocks + (size_t)i * per_stage, system->block_stride);
  if (fl_operator_halted(op)) return false;
  for (size_t first = 0; first < band->order; first += COLUMNS_AT_A_TIME) {
    memset(band->entries + first * rows, 0, (end_of_columns(band, first) - first) * rows * sizeof(double));
    if (interrupted_after(matrix, COLUMNS_AT_A_TIME * (double)rows, &work)) return false;
  }
  for (size_t block = 0; block < op->layout.blocks; block++) {
    if (!matrix->kernels->factor(system, block, dt, matrix->lanes)) return false;
    add_to_band(matrix, block);
    if (interrupted_after(matrix, 4.0 * system->size * (double)system->block_stride, &work)) return false;
  }
  for (size_t first = 0; first < band->order; first += COLUMNS_AT_A_TIME)
    if (!fl_band_factor(band, first, end_of_columns(band, first)) ||
        interrupted_after(matrix, COLUMNS_AT_A_TIME * (double)rows * band->reach, &work))
      return false;
  return true;
}

static bool solve_for_traces(const fl_newton_matrix *matrix, double *work) {
  const fl_band *band = &matrix->band;
  const double operations = COLUMNS_AT_A_TIME * (double)fl_band_rows(band->reach);
  size_t first = 0;
  for (; first < band->order; first += COLUMNS_AT_A_TIME) {
    fl_band_solve_lower(band, first, end_of_columns(band, first), matrix->trace_values);
    if (interrupted_after(matrix, operations, work)) return false;
  }
  while (first > 0) {
    first -= COLUMNS_AT_A_TIME;
    fl_band_solve_upper(band, first, end_of_columns(band, first), matrix->trace_values);
    if (interrupted_after(matrix, operations, work)) return false;
  }
  return true;
}

bool fl_newton_matrix_solve(const fl_newton_matrix *matrix, double *const *arrays) {
  const fl_condensation *system = &matrix->system;
  const int lanes = matrix->op->layout.lanes;
  double work = 0;
  for (size_t block = 0; block < matrix->op->layout.blocks; block++) {
    matrix->kernels->apply_inverse(system, block, arrays, matrix->lanes);
    for (int lane = 0; lane < count_lanes(matrix, block); lane++) {
      double *traces = matrix->trace_values + first_trace(matrix, element_at(matrix, block, lane));
      for (int k = 0; k < system->traces; k++) traces[k] = matrix->lanes[k * lanes + lane];
    }
    if (interrupted_after(matrix, 4.0 * (double)system->block_stride, &work)) return false;
  }
  if (!solve_for_traces(matrix, &work)) return false;
  for (size_t block = 0; block < matrix->op->layout.blocks; block++) {
    for (int lane = 0; lane < lanes; lane++)
      for (int k = 0; k < system->traces; k++)
        matrix->lanes[k * lanes + lane] =
            lane < count_lanes(matrix, block)
                ? matrix->trace_values[outer_trace(matrix, element_at(matrix, block, lane), k)]
                : 0;
    matrix->kernels->subtract_response(system, block, matrix->lanes, arrays);
  }
  return true;
}
