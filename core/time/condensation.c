#include "core/time/condensation.h"

#include "core/base/vector.h"

static vec *block_of(const fl_condensation *system, size_t block) {
  return vectors(system->blocks) + block * system->block_stride;
}

static void take_traces(const fl_condensation *system, const vec *x, vec *traces) {
  const int nodes = system->matrices->nodes, stages = system->tableau->stages;
  for (int side = 0; side < FL_SIDES; side++) {
    for (int stage = 0; stage < stages; stage++) {
      vec sum = splat(0);
      for (int i = 0; i < nodes; i++) sum += system->matrices->trace[side][i] * x[stage * nodes + i];
      *traces++ = sum;
    }
  }
}

/* Each row is [I - dt a J | the coupling to the outer traces | I]. */
static void assemble(const fl_condensation *system, const vec *jacobians, double dt, rows matrix) {
  const int nodes = system->matrices->nodes, stages = system->tableau->stages, size = system->size;
  for (int i = 0; i < stages; i++, jacobians += nodes * (nodes + FL_SIDES)) {
    for (int n = 0; n < nodes; n++) {
      vec *entries = row(matrix, i * nodes + n);
      for (int j = 0; j < stages; j++) {
        const double factor = -dt * system->tableau->a[i][j];
        for (int m = 0; m < nodes; m++) entries[j * nodes + m] = factor * jacobians[m * nodes + n];
        for (int side = 0; side < FL_SIDES; side++)
          entries[size + side * stages + j] = factor * jacobians[(nodes + side) * nodes + n];
      }
      for (int k = 0; k < size; k++) entries[size + system->traces + k] = splat(k == i * nodes + n);
      entries[i * nodes + n] += 1;
    }
  }
}

/* Each lane exchanges rows on its own, and only where that gains much. */
static void choose_pivot(rows matrix, int size, int k) {
  vec *pivot = row(matrix, k);
  for (int r = k + 1; r < size; r++) {
    vec *other = row(matrix, r);
    const mask better = magnitude(other[k]) > 4 * magnitude(pivot[k]);
    for (size_t c = (size_t)k; any(better) && c < matrix.stride; c++) {
      vec first = pivot[c];
      pivot[c] = choose(better, other[c], first);
      other[c] = choose(better, first, other[c]);
    }
  }
}

/* Gauss and Jordan's elimination. */
static bool eliminate(rows matrix, int size) {
  for (int k = 0; k < size; k++) {
    choose_pivot(matrix, size, k);
    vec *restrict pivot = row(matrix, k), inverse = 1 / pivot[k];
    if (any(pivot[k] == 0)) return false;
    for (size_t c = (size_t)k + 1; c < matrix.stride; c++) pivot[c] *= inverse;
    for (int r = 0; r < size; r++) {
      vec *restrict other = row(matrix, r), factor = other[k];
      for (size_t c = (size_t)k + 1; r != k && c < matrix.stride; c++) other[c] -= factor * pivot[c];
    }
  }
  return true;
}

static bool factor(const fl_condensation *system, size_t block, double dt, double *coupling) {
  const int size = system->size, traces = system->traces;
  const rows matrix = {vectors(system->scratch), (size_t)(2 * size + traces)};
  vec *inverse = block_of(system, block), *response = inverse + size * size;
  assemble(system, inverse, dt, matrix);
  if (!eliminate(matrix, size)) return false;
  for (int r = 0; r < size; r++) {
    for (int c = 0; c < size; c++) inverse[c * size + r] = row(matrix, r)[size + traces + c];
    for (int c = 0; c < traces; c++) response[c * size + r] = row(matrix, r)[size + c];
  }
  for (int c = 0; c < traces; c++) take_traces(system, response + c * size, vectors(coupling) + c * traces);
  return true;
}

static vec *stage_part(const fl_condensation *system, double *const *arrays, int stage, size_t block) {
  return vectors(arrays[stage]) + block * (size_t)system->matrices->nodes;
}

static void apply_inverse(const fl_condensation *system, size_t block, double *const *arrays,
                          double *traces) {
  const int nodes = system->matrices->nodes, stages = system->tableau->stages, size = system->size;
  const vec *column = block_of(system, block);
  vec *restrict x = vectors(system->scratch);
  for (int r = 0; r < size; r++) x[r] = splat(0);
  for (int stage = 0; stage < stages; stage++) {
    for (int n = 0; n < nodes; n++, column += size) {
      const vec given = stage_part(system, arrays, stage, block)[n];
      for (int r = 0; r < size; r++) x[r] += column[r] * given;
    }
  }
  for (int stage = 0; stage < stages; stage++)
    copy_vectors(stage_part(system, arrays, stage, block), x + stage * nodes, (size_t)nodes);
  take_traces(system, x, vectors(traces));
}

static void subtract_response(const fl_condensation *system, size_t block, const double *outer_traces,
                              double *const *arrays) {
  const vec *response = block_of(system, block) + system->size * system->size;
  for (int k = 0; k < system->traces; k++)
    for (int stage = 0; stage < system->tableau->stages; stage++)
      for (vec *x = stage_part(system, arrays, stage, block), *end = x + system->matrices->nodes; x < end;
           x++)
        *x -= *response++ * const_vectors(outer_traces)[k];
}

const fl_condensation_kernels ISA_NAME(fl_condensation_kernels) = {factor, apply_inverse, subtract_response};
