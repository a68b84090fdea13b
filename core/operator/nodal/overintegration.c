/* The Legendre basis multiplies exactly: it evaluates a scalar's flux and source at more points than it has
 * nodes. */
#include "core/operator/nodal/phases.h"

/* `count` rows of the matrix at once share their loads. */
INLINE void multiply_rows(int count, const double *matrix, int columns, const vec *in, vec *out) {
  vec sum[4] = {0};
  for (int column = 1; column < columns; column++) {
    vec value = in[column] - in[0];
#pragma GCC unroll 4
    for (int r = 0; r < count; r++) sum[r] += matrix[r * columns + column] * value;
  }
#pragma GCC unroll 4
  for (int r = 0; r < count; r++) out[r] = sum[r];
}

/* matrix (in - in_0) for each block, and with `keeps_constants` plus in_0. */
static void multiply(const double *matrix, int count, int columns, bool keeps_constants, size_t blocks,
                     const vec *in, vec *out) {
  for (size_t block = 0; block < blocks; block++, in += columns, out += count) {
    int r = 0;
    for (; r + 4 <= count; r += 4) multiply_rows(4, matrix + r * columns, columns, in, out + r);
    for (; r < count; r++) multiply_rows(1, matrix + r * columns, columns, in, out + r);
    for (r = 0; keeps_constants && r < count; r++) out[r] += in[0];
  }
}

void interpolate_to_volume_points(const workspace *ws, const vec *u, vec *out) {
  const fl_overintegration *finer = ws->nodal->finer;
  multiply(finer->interpolation, finer->rule.count, ws->grid->nodes, true, ws->tile.count, u, out);
}

static states at_points(const workspace *ws, const double *u, const fl_field_values *fields) {
  const size_t points = (size_t)ws->nodal->finer->rule.count;
  interpolate_to_volume_points(ws, array_rows(ws, u, ws->tile.first).first, ws->work[0].first);
  return (states){ws->tile.count * points, ws->work[0], field_rows(fields, ws->tile.first * points)};
}

void overintegrate_flux(workspace *ws, const double *u, const divergence *job) {
  const fl_matrices *matrices = &ws->grid->matrices;
  const int points = ws->nodal->finer->rule.count;
  const states at = at_points(ws, u, &ws->nodal->at_volume_points);
  ws->equation.volume(&ws->physics, &at, ws->at_nodes);
  const vec *f = ws->at_nodes.first;
  vec *z = job->z.first;
  multiply(ws->nodal->finer->weak, matrices->nodes, points, false, job->blocks, f, z);
  for (size_t block = 0; block < job->blocks; block++, f += points) {
    vec left = job->ends->at[FL_LEFT].first[block] - f[0],
        right = job->ends->at[FL_RIGHT].first[block] - f[0];
    for (int i = 0; i < matrices->nodes; i++, z++)
      *z = job->rate[0][block] *
           (*z + matrices->lift[FL_LEFT][i] * left - matrices->lift[FL_RIGHT][i] * right);
  }
}

void overintegrate_source(workspace *ws, const double *u) {
  const fl_overintegration *finer = ws->nodal->finer;
  const states at = at_points(ws, u, &ws->nodal->source.values);
  run_program(ws->nodal->source.program, &at, (rows){0}, ws->work[1], ws->physics.scratch);
  multiply(finer->projection, ws->grid->nodes, finer->rule.count, true, ws->tile.count, ws->work[1].first,
           ws->source.first);
}
