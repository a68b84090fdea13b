/* Kernels for any size: what the general path and the multi-pass methods are built from. */
#include "core/kernels/update.h"

/* `count` rows at once share their loads. */
INLINE void multiply_rows(int count, const fl_matrix *matrix, int row, const vec *in, vec *out, bool add) {
  const double *entry = matrix->entries + (ptrdiff_t)row * matrix->row_step;
  const ptrdiff_t row_step = matrix->row_step;
  vec sum[4];
#pragma GCC unroll 4
  for (int r = 0; r < count; r++) sum[r] = add ? out[row + r] : splat(0);
  for (int column = 0; column < matrix->columns; column++, entry += matrix->column_step) {
#pragma GCC unroll 4
    for (int r = 0; r < count; r++) sum[r] += entry[r * row_step] * in[column];
  }
#pragma GCC unroll 4
  for (int r = 0; r < count; r++) out[row + r] = sum[r];
}

static void multiply(const fl_matrix *matrix, size_t blocks, const double *in, double *out, bool add) {
  for (size_t block = 0; block < blocks; block++) {
    const vec *source = const_vectors(in) + block * (size_t)matrix->columns;
    vec *target = vectors(out) + block * (size_t)matrix->rows;
    int row = 0;
    for (; row + 4 <= matrix->rows; row += 4) multiply_rows(4, matrix, row, source, target, add);
    for (; row < matrix->rows; row++) multiply_rows(1, matrix, row, source, target, add);
  }
}

static void finish_stage(const fl_scheme *scheme, const fl_stage *stage, fl_span blocks,
                         const double *residual, const double *source, fl_tally *tally) {
  const fl_grid *grid = &scheme->grid;
  const int modes = at_least_one(grid->modes);
  const vec even_rate = splat(stage->dt / grid->width);
  /* f(0) and the source must not stir the padding, which is a tile of its own. */
  const mask used = used_lanes(grid, blocks.first % grid->blocks);
  stage_sums sums = {0};
  vec from_source = splat(0);
  for (size_t block = blocks.first, i = 0; block < blocks.end; block++, i += (size_t)modes) {
    const vec *c = const_vectors(stage->input) + block * (size_t)modes;
    vec rate = grid->stretch ? even_rate / const_vectors(grid->stretch)[block] : even_rate;
    vec z[FL_MAX_MODES], sourced = splat(0);
    EACH_MODE (n, 0) z[n] = keep(used, rate * const_vectors(residual)[i + n]);
    for (int n = 0; source && n < modes; n++) {
      vec gain = keep(used, stage->dt * const_vectors(source)[i + n]);
      sourced += gain * c[n];
      z[n] += gain;
    }
    stage_sums own = {.space = dot(modes, c, z)};
    update(modes, stage, scheme->damping, block, c, z, &own);
    sums.space += stretched(grid, block, own.space - sourced);
    sums.damped += stretched(grid, block, own.damped);
    sums.excess += stretched(grid, block, own.excess);
    from_source += stretched(grid, block, sourced);
  }
  add_to_tally(scheme, stage->weight, &sums, tally);
  tally->source += 2 * stage->weight * grid->width * lane_sum(from_source);
}

static double inner_product(const fl_grid *grid, const double *a, const double *b, fl_span blocks) {
  vec sum = splat(0);
  for (size_t block = blocks.first; block < blocks.end; block++) {
    size_t offset = fl_block_offset(grid, block);
    sum += stretched(grid, block, dot(grid->modes, const_vectors(a + offset), const_vectors(b + offset)));
  }
  return grid->width * lane_sum(sum);
}

static void combine(const fl_grid *grid, const fl_combination *shared_sum, fl_span blocks) {
  const fl_combination sum = *shared_sum;
  const size_t modes = (size_t)grid->modes;
  for (size_t i = blocks.first * modes; i < blocks.end * modes; i++) {
    vec start = const_vectors(sum.base)[i], origin = sum.relative ? start : splat(0), change = splat(0);
    for (const fl_term *term = sum.terms; term < sum.terms + sum.count; term++)
      change += term->factor * (const_vectors(term->array)[i] - origin);
    vectors(sum.out)[i] = start + change;
  }
}

void ISA_NAME(fl_install_algebra)(fl_kernels *kernels) {
  kernels->multiply = multiply;
  kernels->finish_stage = finish_stage;
  kernels->inner_product = inner_product;
  kernels->combine = combine;
}
