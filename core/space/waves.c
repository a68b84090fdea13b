#include "core/space/waves.h"

#include "core/space/crew.h"
#include "core/space/fault.h"
#include "core/space/general.h"
#include "core/space/mesh.h"
#include "core/space/passes.h"

#include <math.h>

enum { PLACES = 13, MOST_HALVINGS = 60 };

fl_waves fl_no_waves(void) {
  return (fl_waves){.min = INFINITY, .max = -INFINITY, .narrowest = INFINITY};
}

void fl_include_node(fl_waves *waves, double u, double speed, double width) {
  speed = isfinite(speed) ? fabs(speed) : 0;
  if (speed > waves->speed) waves->speed = speed;
  if (speed > waves->crossing_rate * width) waves->crossing_rate = speed / width;
  if (u < waves->min) waves->min = u;
  if (u > waves->max) waves->max = u;
  if (width < waves->narrowest) waves->narrowest = width;
}

static void include_tile(const fl_operator *op, const double *u, double t, const fl_tile *tile,
                         fl_waves *waves) {
  const fl_grid *grid = &op->scheme.grid;
  const fl_general *work = op->general;
  const fl_table *nodes = &op->element.nodes;
  fl_points points = {fl_block_offset(grid, tile->count), work->values,
                      fl_tile_positions(op, work->node_places[0], grid->modes, tile), t};
  fl_tile_evaluate(op, nodes->value[0], grid->modes, tile, u, work->values);
  fl_wave_speed_at(&op->physics, &points, work->fluxes);
  for (size_t block = 0; block < tile->count; block++) {
    for (int lane = 0; lane < fl_lanes_used(grid, tile->first + block); lane++) {
      size_t element = fl_run_start(grid, lane) + tile->first + block,
             i = fl_block_offset(grid, block) + lane;
      double width = fl_mesh_width(op->problem, element), x[FL_MAX_MODES];
      for (int q = 0; q < grid->modes; q++, i += grid->lanes) {
        fl_include_node(waves, work->values[i], work->fluxes[i], width);
        if (isfinite(work->fluxes[i])) continue;
        fl_mesh_inner_points(op->problem, &nodes->rule, element, 1, x);
        fl_blame_speed(op, work->values[i], x[q], t);
      }
    }
  }
}

typedef struct {
  const double *u;
  double t;
  fl_waves found[FL_MAX_SHARES];
} survey;

static void survey_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  survey *job = context;
  fl_span tiles = fl_share_tiles(&op->scheme.grid, share);
  fl_waves waves = fl_no_waves();
  (void)tally;
  for (size_t i = tiles.first; i < tiles.end; i++)
    include_tile(op, job->u, job->t, &op->scheme.grid.tiles[i], &waves);
  job->found[share] = waves;
}

static fl_waves survey_nodes(const fl_operator *op, const double *u, double t) {
  survey job;
  job.u = u, job.t = t;
  fl_each_share_unless_interrupted(op, survey_share, &job, NULL);
  fl_waves all = fl_no_waves();
  for (int share = 0; !*op->abandoned && share < op->scheme.grid.share_count; share++) {
    const fl_waves *part = &job.found[share];
    all =
        (fl_waves){fmax(all.speed, part->speed), fmax(all.crossing_rate, part->crossing_rate),
                   fmin(all.min, part->min), fmax(all.max, part->max), fmin(all.narrowest, part->narrowest)};
  }
  return all;
}

fl_waves fl_find_waves(const fl_operator *op, const double *u, double t) {
  const fl_grid *grid = &op->scheme.grid;
  if (grid->variables > 1 || op->physics.degree > 2 || op->physics.uses_x || grid->stretch)
    return survey_nodes(op, u, t);
  fl_waves waves = fl_no_waves();
  /* f' is linear, so it is largest at the smallest or the largest value. */
  fl_measures range = op->physics.degree == 2 ? fl_measure(op, u) : (fl_measures){0};
  double extremes[] = {range.min, range.max}, speeds[2];
  fl_flux_at(&op->physics, FL_FLUX_SLOPE, &(fl_points){.count = 2, .u = extremes, .t = t}, speeds);
  for (int i = 0; i < 2; i++) fl_include_node(&waves, extremes[i], speeds[i], grid->width);
  return waves;
}

/* The same at one time, with a source that has acted for `elapsed`. */
static double speed_at(const fl_physics *physics, const fl_waves *waves, double t, double elapsed) {
  const fl_problem *problem = physics->problem;
  size_t count = physics->uses_x || fl_has_source(problem) ? PLACES : 1;
  double min = waves->min, max = waves->max, x[PLACES], low[PLACES], high[PLACES], gain[PLACES];
  for (int side = 0; side < FL_SIDES; side++) {
    if (problem->boundary[side] != FL_DIRICHLET) continue;
    double value = fl_boundary_value(problem, 0, side, t);
    min = fmin(min, value), max = fmax(max, value);
  }
  for (size_t i = 0; i < count; i++) {
    x[i] = problem->left + (problem->right - problem->left) * ((double)i + 0.5) / PLACES;
    low[i] = min, high[i] = max;
  }
  for (int upper = 0; fl_has_source(problem) && upper < 2; upper++) {
    double *u = upper ? high : low;
    fl_expression_evaluate(problem->data->source, &(fl_points){count, u, x, t}, gain);
    for (size_t i = 0; i < count; i++) u[i] = (upper ? fmax : fmin)(u[i], u[i] + elapsed * gain[i]);
  }
  if (!physics->uses_x) {
    for (size_t i = 1; i < count; i++) low[0] = fmin(low[0], low[i]), high[0] = fmax(high[0], high[i]);
    count = 1;
  }
  double least[PLACES], most[PLACES], speed = 0;
  fl_flux_range(physics, FL_FLUX_SLOPE, &(fl_faces){count, low, high, x, t}, least, most);
  for (size_t i = 0; i < count; i++) speed = fmax(speed, fmax(-least[i], most[i]));
  return isfinite(speed) ? speed : 0;
}

double fl_speed_ahead(const fl_physics *physics, const fl_waves *waves, double t, double dt) {
  /* Uneven, so that periodic data does not vanish at all of them. */
  static const double moments[] = {0, 0.382, 0.707, 1};
  bool forced = fl_is_forced(physics->problem);
  bool shown_by_nodes = !physics->uses_t && physics->degree <= (forced ? 1 : 2);
  if (shown_by_nodes || physics->equation->variables > 1) return waves->speed;
  double speed = 0;
  for (size_t i = 0; i < (forced ? FL_COUNT(moments) : 1); i++)
    speed = fmax(speed, speed_at(physics, waves, t + moments[i] * dt, moments[i] * dt));
  return speed;
}

/* The nodes set the step, unless they hide waves more than twice as fast: Buckley-Leverett's jump from 1 to 0
 * has speed 0 at every node, and so has a fluid at rest before its inflow. */
double fl_cfl_step(const fl_physics *physics, const fl_waves *waves, double t) {
  const fl_problem *problem = physics->problem;
  double courant = problem->time.cfl / (problem->space.degree + 1), travel = courant * waves->narrowest;
  double by_nodes = courant / waves->crossing_rate;
  double dt = by_nodes < problem->time.end - t ? by_nodes : problem->time.end - t;
  double speed = fl_speed_ahead(physics, waves, t, dt);
  if (speed <= 2 * waves->speed || speed * dt <= travel) return by_nodes;
  for (int halving = 0; halving < MOST_HALVINGS && travel / speed < dt / 2; halving++) {
    dt /= 2;
    speed = fl_speed_ahead(physics, waves, t, dt);
  }
  return fmin(dt, travel / speed);
}
