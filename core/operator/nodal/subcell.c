/* The shock indicator of Hennemann, Rueda-Ramírez, Hindenlang and Gassner (2021): an element's share alpha of
 * finite volumes grows with the share of its energy that the last two modes hold. */
#include "core/base/vector_math.h"
#include "core/mesh/mesh.h"
#include "core/operator/nodal/phases.h"

typedef struct {
  const double *u;
  bool only_raise;
  double threshold, top;
  double least_share; /* below this, alpha is rounded to 0 */
  double rise[FL_MAX_PARTITIONS];
} indication;

#define SHARPNESS 9.21024036697585 /* log(9999) */

/* A flux that is not convex needs the finite volumes at every jump, or its shocks are wrong. So there a large
 * mean must not hide a jump: it counts as no more than the range of the solution. */
INLINE vec mean_that_counts(const workspace *ws, vec mean) {
  if (ws->nodal->indicator_width == 0) return mean;
  vec range = larger(splat(ws->nodal->indicator_width),
                     2 * magnitude(mean - fl_midpoint(ws->op->model.scalar->data)));
  return smaller(magnitude(mean), range);
}

INLINE vec alpha_of(const workspace *ws, const indication *job, const mode_energies *energy) {
  const fl_limiters *limiter = &ws->op->problem->limiter;
  vec mean = mean_that_counts(ws, energy->mean);
  vec before_last = ws->grid->nodes == 2 ? mean * mean : energy->before_last;
  vec lower = mean * mean + energy->lower + energy->before_last, whole = lower + energy->last;
  if (!any((energy->last >= job->least_share * whole) | (before_last >= job->least_share * lower)))
    return splat(0);
  vec share = larger(keep(whole > 0, energy->last / whole), keep(lower > 0, before_last / lower));
  vec alpha = 1 / (1 + VECTOR(exp)(larger(SHARPNESS * (1 - share / job->threshold), splat(-100))));
  alpha = choose(alpha > 1 - limiter->alpha_min, splat(1), keep(alpha >= limiter->alpha_min, alpha));
  return smaller(alpha, splat(limiter->alpha_max));
}

static void indicate_tile(workspace *ws, void *context, fl_step_budget *budget) {
  indication *job = context;
  const fl_term_program *indicator = &ws->nodal->indicator;
  states at = {ws->nodes, array_rows(ws, job->u, ws->tile.first), tile_fields(ws, &indicator->values)};
  (void)budget;
  if (indicator->program) run_program(indicator->program, &at, (rows){0}, ws->z, ws->physics.scratch);
  mode_energies *energies = (mode_energies *)ws->per_block.first;
  ws->transform.mode_energies(ws->grid, job->top, ws->tile.count,
                              indicator->program ? ws->z.first : at.u.first, energies);
  vec *alpha = per_element(ws, ws->nodal->alpha, 0), rise = splat(0);
  for (size_t block = 0; block < ws->tile.count; block++) {
    vec found = keep(is_real(ws, block), alpha_of(ws, job, &energies[block]));
    if (job->only_raise) {
      rise = larger(rise, found - alpha[block]);
      found = larger(found, alpha[block]);
    }
    alpha[block] = found;
  }
  if (job->only_raise) job->rise[ws->partition] = fmax(job->rise[ws->partition], lane_max(rise));
}

double find_alpha(fl_operator *op, const double *u, bool only_raise) {
  const int degree = op->problem->space.degree;
  const double scale = op->element.scale[degree];
  indication job = {u,
                    only_raise,
                    op->nodal->indicator_threshold,
                    scale * scale / (2 * degree + 1),
                    op->nodal->least_indicated_share,
                    {0}};
  each_tile(op, indicate_tile, &job, NULL);
  double rise = 0;
  for (int partition = 0; partition < op->nodal->grid.partitions; partition++)
    rise = fmax(rise, job.rise[partition]);
  return rise;
}

/* The larger alpha of the two neighbours of block k, on a line of blocks that lie `step` apart. */
static vec of_neighbours(const fl_runs *runs, bool periodic, const vec *line, size_t step, size_t k) {
  const size_t last = runs->blocks - 1;
  const mask is_long = load_mask(&runs->in_last_block);
  vec before = line[(k > 0 ? k - 1 : last) * step], after = k < last ? line[(k + 1) * step] : splat(0);
  if (k == 0) {
    if (fl_has_short_runs(runs)) before = choose(is_long, before, line[(last - 1) * step]);
    before = permute(before, load_mask(&runs->lane_before));
    if (!periodic) before = keep(~load_mask(&runs->at_end[FL_LEFT]), before);
  }
  if (k + 1 >= fl_end_face(runs, FL_RIGHT)) {
    vec next_run = permute(line[0], load_mask(&runs->lane_after));
    if (!periodic) next_run = keep(~load_mask(&runs->at_end[FL_RIGHT]), next_run);
    after = k == last ? next_run : choose(is_long, after, next_run);
  }
  return larger(before, after);
}

fl_span find_blending(workspace *ws) {
  const fl_runs *runs = ws->grid->layout.runs;
  const fl_axis *axes = ws->op->problem->axis;
  const vec *all_blocks = const_vectors(ws->nodal->alpha), *line = all_blocks + ws->tile.row * runs[0].blocks;
  fl_span blended = {ws->tile.count, 0};
  for (size_t block = 0, column = ws->tile.column; block < ws->tile.count; block++, column++) {
    vec around = column > 0 && column + 2 < runs[0].blocks
                     ? larger(line[column - 1], line[column + 1])
                     : of_neighbours(&runs[0], fl_axis_is_periodic(&axes[0]), line, 1, column);
    if (ws->grid->axes == 2)
      around = larger(around, of_neighbours(&runs[1], fl_axis_is_periodic(&axes[1]), all_blocks + column,
                                            runs[0].blocks, ws->tile.row));
    vec alpha = larger(line[column], 0.5 * around);
    ws->share[block] = 1 - alpha;
    if (!any_above(alpha, 0)) continue;
    if (blended.end == 0) blended.first = block;
    blended.end = block + 1;
  }
  return blended;
}
