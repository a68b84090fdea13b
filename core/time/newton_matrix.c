/* Elements are coupled only through their traces, so each element's own block is inverted, and what remains
 * is a banded system for the traces alone. For element e, with its coefficients in x as
 * [stage][variable][mode]:
 *
 *   x = inverse * rhs - response * (right traces of e - 1, left traces of e + 1)
 *
 * Taking both traces of that gives the band's rows for e. In the order 0, N-1, 1, N-2, ... the periodic
 * coupling stays inside the band. */
#include "core/time/newton_matrix.h"

#include "core/base/lapack.h"
#include "core/space/jacobian.h"
#include "core/space/passes.h"
#include "core/time/band.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* How many of the band's columns, or of the elements, lie between two questions whether to go on. */
enum { STRETCH = 1024 };

typedef struct {
  int stages, variables, modes;
  int polynomials, per_stage; /* stages times variables; variables times modes */
  int size, traces;           /* an element's unknowns, and its unknowns in the band */
  int reach;                  /* the band's */
} shape;

struct fl_newton_matrix {
  const fl_operator *op;
  shape shape;
  size_t elements;
  double *local; /* per element, by column: the inverse, then the response */
  fl_band band;
  double *trace_values;
  double *block, *rhs, *solution; /* of the element at hand */
  int *block_pivots;
  fl_jacobian jacobian;
};

static shape shape_of(const fl_problem *problem) {
  shape s = {.stages = problem->time.method.stages,
             .variables = fl_problem_variables(problem),
             .modes = problem->space.degree + 1};
  s.polynomials = s.stages * s.variables;
  s.per_stage = s.variables * s.modes;
  s.size = s.polynomials * s.modes;
  s.traces = FL_SIDES * s.polynomials;
  s.reach = 3 * s.traces - 1;
  return s;
}

static size_t local_length(shape s) {
  return (size_t)s.size * (size_t)(s.size + s.traces);
}

double fl_newton_matrix_bytes(const fl_problem *problem) {
  shape s = shape_of(problem);
  double per_element = (double)local_length(s) + s.traces * ((double)fl_band_rows(s.reach) + 1.5);
  return sizeof(double) * (per_element * (double)problem->space.elements + 2 * (double)local_length(s));
}

fl_newton_matrix *fl_newton_matrix_new(const fl_operator *op, fl_arena *arena) {
  shape s = shape_of(op->problem);
  size_t elements = op->problem->space.elements, order = elements * (size_t)s.traces, size = (size_t)s.size;
  fl_newton_matrix *matrix = fl_allocate(arena, 1, sizeof *matrix);
  if (!matrix) return NULL;
  matrix->op = op;
  matrix->shape = s;
  matrix->elements = elements;
  matrix->local = fl_allocate(arena, elements * local_length(s), sizeof(double));
  matrix->band = (fl_band){order, s.reach, fl_allocate(arena, order * fl_band_rows(s.reach), sizeof(double)),
                           fl_allocate(arena, order, sizeof(int))};
  matrix->trace_values = fl_allocate(arena, order, sizeof(double));
  matrix->block = fl_allocate(arena, size * size, sizeof(double));
  matrix->rhs = fl_allocate(arena, size, sizeof(double));
  matrix->solution = fl_allocate(arena, size, sizeof(double));
  matrix->block_pivots = fl_allocate(arena, size, sizeof(int));
  matrix->jacobian.own = fl_allocate(arena, (size_t)s.per_stage * (size_t)s.per_stage, sizeof(double));
  return matrix;
}

/* The band's index of an element's first trace; its traces are [side][stage][variable]. */
static size_t first_trace(const fl_newton_matrix *matrix, size_t element) {
  size_t from_end = matrix->elements - 1 - element;
  return (element <= from_end ? 2 * element : 2 * from_end + 1) * (size_t)matrix->shape.traces;
}

/* The band's index of what column k of the element's response multiplies. */
static size_t outer_trace(const fl_newton_matrix *matrix, size_t element, int k) {
  size_t count = matrix->elements, half = (size_t)matrix->shape.polynomials;
  if ((size_t)k < half) return first_trace(matrix, (element + count - 1) % count) + half + (size_t)k;
  return first_trace(matrix, (element + 1) % count) + (size_t)k - half;
}

static void take_traces(const fl_newton_matrix *matrix, const double *x, double *traces) {
  shape s = matrix->shape;
  for (int i = 0; i < s.polynomials; i++, x += s.modes) {
    traces[i] = fl_element_trace(&matrix->op->element, x, 1, FL_LEFT);
    traces[s.polynomials + i] = fl_element_trace(&matrix->op->element, x, 1, FL_RIGHT);
  }
}

/* Stage i's rows of the element's block, and of its coupling to the outer traces. */
static void assemble_rows(fl_newton_matrix *matrix, int i, double dt, double *coupling) {
  shape s = matrix->shape;
  const fl_element *reference = &matrix->op->element;
  const fl_jacobian *jacobian = &matrix->jacobian;
  for (int j = 0; j < s.stages; j++) {
    double factor = -dt * matrix->op->problem->time.method.a[i][j];
    const double *own = jacobian->own;
    for (int v = 0, row = i * s.per_stage; v < s.variables; v++) {
      for (int n = 0; n < s.modes; n++, row++) {
        for (int column = j * s.per_stage; column < (j + 1) * s.per_stage; column++)
          matrix->block[column * s.size + row] = (row == column) + factor * *own++;
        for (int w = 0, k = j * s.variables; w < s.variables; w++, k++) {
          coupling[k * s.size + row] = factor * jacobian->outer[FL_LEFT][v][w] * fl_left_value(reference, n);
          coupling[(s.polynomials + k) * s.size + row] =
              factor * jacobian->outer[FL_RIGHT][v][w] * reference->scale[n];
        }
      }
    }
  }
}

static bool condense(fl_newton_matrix *matrix, size_t element, const fl_linearization *stages, double dt) {
  shape s = matrix->shape;
  size_t size = (size_t)s.size;
  double *inverse = matrix->local + element * local_length(s), *response = inverse + size * size;
  memset(inverse, 0, size * size * sizeof *inverse);
  for (size_t i = 0; i < size; i++) inverse[i * size + i] = 1;
  for (int i = 0; i < s.stages; i++) {
    fl_element_jacobian(matrix->op, &stages[i], element, &matrix->jacobian);
    assemble_rows(matrix, i, dt, response);
  }
  int columns = s.size + s.traces, info = 0;
  dgesv_(&s.size, &columns, matrix->block, &s.size, matrix->block_pivots, inverse, &s.size, &info);

  size_t first = first_trace(matrix, element);
  for (int k = 0; k < s.traces; k++, response += size) {
    double traces[FL_SIDES * FL_MAX_STAGES * FL_MAX_VARIABLES];
    take_traces(matrix, response, traces);
    *fl_band_entry(&matrix->band, first + (size_t)k, first + (size_t)k) += 1;
    double *column = fl_band_entry(&matrix->band, first, outer_trace(matrix, element, k));
    for (int r = 0; r < s.traces; r++) column[r] += traces[r];
  }
  return info == 0;
}

static size_t stretch_end(size_t first, size_t count) {
  return count - first < STRETCH ? count : first + STRETCH;
}

static bool interrupted_at(const fl_newton_matrix *matrix, size_t index) {
  return index > 0 && index % STRETCH == 0 && fl_operator_interrupted(matrix->op);
}

fl_factoring fl_newton_matrix_factor(fl_newton_matrix *matrix, double *const *values, double t, double dt) {
  shape s = matrix->shape;
  const fl_problem *problem = matrix->op->problem;
  fl_linearization stages[FL_MAX_STAGES];
  for (int i = 0; i < s.stages; i++) {
    double size = sqrt(fl_inner_product(matrix->op, values[i], values[i]) / (problem->right - problem->left));
    stages[i] = (fl_linearization){values[i], t + fl_tableau_node(&problem->time.method, i) * dt,
                                   size > 0 ? size : 1};
  }
  const fl_band *band = &matrix->band;
  for (size_t first = 0, rows = fl_band_rows(s.reach); first < band->order; first += STRETCH) {
    if (interrupted_at(matrix, first)) return FL_FACTORING_INTERRUPTED;
    memset(band->entries + first * rows, 0,
           (stretch_end(first, band->order) - first) * rows * sizeof(double));
  }
  for (size_t element = 0; element < matrix->elements; element++) {
    if (!condense(matrix, element, stages, dt)) return FL_SINGULAR;
    if (element % 16 == 15 && fl_operator_interrupted(matrix->op)) return FL_FACTORING_INTERRUPTED;
  }
  if (fl_band_is_quick(band)) return fl_band_factor_at_once(band) ? FL_FACTORED : FL_SINGULAR;
  for (size_t first = 0; first < band->order; first += STRETCH) {
    if (interrupted_at(matrix, first)) return FL_FACTORING_INTERRUPTED;
    if (!fl_band_factor(band, first, stretch_end(first, band->order))) return FL_SINGULAR;
  }
  return FL_FACTORED;
}

static void gather(const fl_newton_matrix *matrix, double *const *arrays, size_t element, double *x) {
  for (int i = 0; i < matrix->shape.stages; i++, x += matrix->shape.per_stage)
    fl_grid_get(&matrix->op->scheme.grid, arrays[i], element, x);
}

static void scatter(const fl_newton_matrix *matrix, double *const *arrays, size_t element, const double *x) {
  for (int i = 0; i < matrix->shape.stages; i++, x += matrix->shape.per_stage)
    fl_grid_set(&matrix->op->scheme.grid, arrays[i], element, x);
}

static bool solve_for_traces(const fl_newton_matrix *matrix) {
  const fl_band *band = &matrix->band;
  if (fl_band_is_quick(band)) {
    fl_band_solve_at_once(band, matrix->trace_values);
    return true;
  }
  size_t first = 0;
  for (; first < band->order; first += STRETCH) {
    if (interrupted_at(matrix, first)) return false;
    fl_band_solve_lower(band, first, stretch_end(first, band->order), matrix->trace_values);
  }
  while (first > 0) {
    first -= STRETCH;
    if (interrupted_at(matrix, first)) return false;
    fl_band_solve_upper(band, first, stretch_end(first, band->order), matrix->trace_values);
  }
  return true;
}

bool fl_newton_matrix_solve(const fl_newton_matrix *matrix, double *const *arrays) {
  shape s = matrix->shape;
  double *x = matrix->solution;
  for (size_t element = 0; element < matrix->elements; element++) {
    if (interrupted_at(matrix, element)) return false;
    const double *inverse = matrix->local + element * local_length(s);
    gather(matrix, arrays, element, matrix->rhs);
    cblas_dgemv(CblasColMajor, CblasNoTrans, s.size, s.size, 1, inverse, s.size, matrix->rhs, 1, 0, x, 1);
    scatter(matrix, arrays, element, x);
    take_traces(matrix, x, matrix->trace_values + first_trace(matrix, element));
  }
  if (!solve_for_traces(matrix)) return false;
  for (size_t element = 0; element < matrix->elements; element++) {
    if (interrupted_at(matrix, element)) return false;
    const double *response = matrix->local + element * local_length(s) + (size_t)(s.size * s.size);
    gather(matrix, arrays, element, x);
    for (int k = 0; k < s.traces; k++, response += s.size) {
      double outer = matrix->trace_values[outer_trace(matrix, element, k)];
      for (int r = 0; r < s.size; r++) x[r] -= response[r] * outer;
    }
    scatter(matrix, arrays, element, x);
  }
  return true;
}
