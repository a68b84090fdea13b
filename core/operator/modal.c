#include "core/operator/modal.h"

#include "core/mesh/mesh.h"
#include "core/operator/parallel_for.h"
#include "core/operator/time_tiling.h"

void fl_exchange_halos(const fl_modal *modal, const fl_stage *stage, size_t tile) {
  modal->kernels.exchange_halos(&modal->scheme.grid, stage->input, modal->scheme.grid.tiles + tile);
}

void fl_exchange_end_halos(const fl_modal *modal, const fl_stage *stage) {
  modal->kernels.exchange_end_halos(&modal->scheme.grid, stage->input, modal->scheme.grid.tiles);
}

void fl_run_stage_on_tile(const fl_operator *op, const fl_stage *stage, const fl_post_step *post, size_t tile,
                          fl_step_budget *budget) {
  const fl_modal *modal = op->modal;
  const fl_tile *at = &modal->scheme.grid.tiles[tile];
  modal->equation.run_stage(&modal->scheme, stage, at, budget);
  if (post && post->apply) post->apply(op, post, fl_tile_span(at), NULL, budget);
}

typedef struct {
  const fl_stage *stage;
  const fl_post_step *post;
} stage_job;

static void exchange_with_next_partition(const fl_operator *op, void *context, fl_partition partition,
                                         fl_step_budget *budget) {
  const fl_grid *grid = &op->modal->scheme.grid;
  const stage_job *job = context;
  (void)budget;
  if (partition.index + 1 < grid->partitions)
    fl_exchange_halos(op->modal, job->stage, fl_partition_tiles(grid, partition.index).end - 1);
}

static void run_on_partition(const fl_operator *op, void *context, fl_partition partition,
                             fl_step_budget *budget) {
  const stage_job *job = context;
  fl_span tiles = fl_partition_tiles(&op->modal->scheme.grid, partition.index);
  for (size_t tile = tiles.first; tile < tiles.end; tile++) {
    if (tile + 1 < tiles.end) fl_exchange_halos(op->modal, job->stage, tile);
    fl_run_stage_on_tile(op, job->stage, job->post, tile, budget);
  }
}

/* A stage may overwrite its input, so each halo is read before either of its two tiles moves on. */
static void run_stage(fl_operator *op, const fl_stage *stage, const fl_post_step *post,
                      fl_step_budget *budget) {
  stage_job job = {stage, post};
  if (op->modal->scheme.grid.partitions > 1) fl_parallel_for(op, exchange_with_next_partition, &job, NULL);
  fl_exchange_end_halos(op->modal, stage);
  fl_parallel_for(op, run_on_partition, &job, budget);
}

static void apply_to_partition(const fl_operator *op, void *context, fl_partition partition,
                               fl_step_budget *budget) {
  const fl_post_step *post = ((const stage_job *)context)->post;
  post->apply(op, post, fl_partition_blocks(&op->modal->scheme.grid, partition.index), NULL, budget);
}

static void apply(fl_operator *op, const fl_post_step *post, fl_step_budget *budget) {
  fl_parallel_for(op, apply_to_partition, &(stage_job){.post = post}, budget);
}

typedef struct {
  const double *a, *b; /* without the second, the first is measured */
  fl_modal_measures parts[FL_MAX_PARTITIONS];
} measuring;

static void measure_partition(const fl_operator *op, void *context, fl_partition partition,
                              fl_step_budget *budget) {
  const fl_grid *grid = &op->modal->scheme.grid;
  measuring *job = context;
  fl_span blocks = fl_partition_blocks(grid, partition.index);
  (void)budget;
  if (job->b)
    job->parts[partition.index] =
        (fl_modal_measures){.energy = op->modal->kernels.inner_product(grid, job->a, job->b, blocks)};
  else
    job->parts[partition.index] = op->modal->kernels.measure(grid, job->a, blocks);
}

static fl_modal_measures measure_all(fl_operator *op, const double *a, const double *b) {
  const fl_grid *grid = &op->modal->scheme.grid;
  if (!b && grid->tile_count <= 2)
    return op->modal->kernels.measure(grid, a, (fl_span){0, grid->runs.blocks});
  measuring job; /* an initialiser would clear its array */
  job.a = a;
  job.b = b;
  fl_parallel_for(op, measure_partition, &job, NULL);
  fl_modal_measures all = job.parts[0];
  for (const fl_modal_measures *part = job.parts + 1; part < job.parts + grid->partitions; part++) {
    all.energy += part->energy;
    all.mass += part->mass;
    if (part->min < all.min) all.min = part->min;
    if (part->max > all.max) all.max = part->max;
  }
  return all;
}

static void measure(fl_operator *op, const double *u, fl_measures *measures) {
  fl_modal_measures all = measure_all(op, u, NULL);
  measures->energy = all.energy;
  measures->mass[0] = all.mass;
  measures->range[0] = (fl_interval){all.min, all.max};
}

static double inner_product(fl_operator *op, const double *a, const double *b) {
  return measure_all(op, a, b).energy;
}

/* f' is constant or u itself. */
static fl_waves waves(fl_operator *op, const double *u) {
  const fl_scheme *scheme = &op->modal->scheme;
  fl_waves found = {.speed = fabs(scheme->speed)};
  if (op->plan.kernel != FL_ADVECTION_KERNEL) {
    fl_modal_measures all = measure_all(op, u, NULL);
    found.range = (fl_interval){all.min, all.max};
    found.speed = fl_largest_magnitude(found.range);
  }
  found.crossing_rate = found.speed / scheme->grid.width;
  return found;
}

static void tabulate_volume_terms(const fl_operator *op, fl_scheme *scheme) {
  const fl_problem *problem = op->problem;
  const int modes = op->element.modes, points = op->plan.volume_points;
  /* With exact products the split form is the divergence form. */
  bool split = problem->space.form == FL_SPLIT && problem->space.basis != FL_LEGENDRE;
  scheme->split_weight = split && op->plan.kernel != FL_ADVECTION_KERNEL ? 2.0 / 3 : 1;
  fl_rule rule = points == modes ? op->element.nodes.rule : fl_make_rule(problem->space.basis, points);
  fl_element_tabulate(&op->element, &rule, &scheme->volume);
  for (int q = 0; q < points; q++) {
    for (int n = 0; n < modes; n++) {
      scheme->flux_test[q][n] = scheme->split_weight * rule.weight[q] * scheme->volume.slope[q][n];
      scheme->split_test[q][n] = (scheme->split_weight - 1) * rule.weight[q] * scheme->volume.value[q][n];
    }
  }
}

void fl_modal_init(fl_operator *op, fl_arena *arena) {
  static const fl_engine engine = {.run_stage = run_stage,
                                   .apply = apply,
                                   .measure = measure,
                                   .waves = waves,
                                   .inner_product = inner_product};
  fl_modal *modal = op->modal = fl_allocate(arena, 1, sizeof *modal);
  if (!modal) return;
  fl_scheme *scheme = &modal->scheme;
  modal->kernels = fl_modal_kernels_for(op->plan.isa, op->element.modes);
  modal->equation = modal->kernels.equation[op->plan.kernel];
  fl_grid_init(&scheme->grid, op->layout.runs, &op->element, fl_axis_width(op->problem->axis, 0),
               FL_TIME_TILING_TILES, arena);
  scheme->flux = op->problem->space.flux;
  scheme->speed = op->problem->equation.constant[0];
  scheme->viscosity = op->has_viscosity ? op->viscosity : NULL;
  tabulate_volume_terms(op, scheme);
  op->engine = &engine;
  op->stride = op->length = scheme->grid.length;
  op->parallel = fl_parallel_new(scheme->grid.partitions, arena);
}

/* The volume term and each end add at most modes^2 sqrt(2) and modes^2 times |a| / width. */
double fl_modal_norm(const fl_operator *op) {
  if (op->plan.kernel != FL_ADVECTION_KERNEL) return INFINITY;
  const fl_scheme *scheme = &op->modal->scheme;
  double modes = op->element.modes, viscosity = 0;
  for (int n = 0; n < op->element.modes; n++) viscosity = fmax(viscosity, op->viscosity[n]);
  return 4 * modes * modes * fabs(scheme->speed) / scheme->grid.width + viscosity;
}
