#include "core/space/passes.h"

#include "core/space/crew.h"

typedef struct {
  fl_bounds bounds;
  double *array, *cut;
} limiting;

static void limit_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const limiting *job = context;
  op->kernels.limit(&op->scheme, &job->bounds, job->array, job->cut, fl_share_blocks(&op->scheme.grid, share),
                    tally);
}

void fl_keep_within(const fl_operator *op, fl_bounds bounds, double *array, double *cut, fl_tally *tally) {
  fl_each_share(op, limit_share, &(limiting){bounds, array, cut}, tally);
}

typedef struct {
  const double *a, *b;
  fl_measures *measures; /* per share, both */
  double *products;
} reading;

static void measure_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  const reading *job = context;
  (void)tally;
  job->measures[share] = op->kernels.measure(grid, job->a, fl_share_blocks(grid, share));
}

static fl_measures measure_shares(const fl_operator *op, const double *array) {
  const fl_grid *grid = &op->scheme.grid;
  fl_measures parts[FL_MAX_SHARES];
  fl_each_share(op, measure_share, &(reading){.a = array, .measures = parts}, NULL);
  fl_measures all = parts[0];
  for (const fl_measures *part = parts + 1; part < parts + grid->share_count; part++) {
    all.energy += part->energy;
    all.mass += part->mass;
    if (part->min < all.min) all.min = part->min;
    if (part->max > all.max) all.max = part->max;
  }
  if (grid->variables > 1) all.energy = fl_inner_product(op, array, array);
  return all;
}

fl_measures fl_measure(const fl_operator *op, const double *array) {
  const fl_grid *grid = &op->scheme.grid;
  if (fl_is_small(grid) && grid->variables == 1)
    return op->kernels.measure(grid, array, (fl_span){0, grid->blocks});
  return measure_shares(op, array);
}

static void multiply_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  const reading *job = context;
  (void)tally;
  double sum = 0;
  for (int variable = 0; variable < grid->variables; variable++)
    sum += op->kernels.inner_product(grid, job->a, job->b,
                                     fl_variable_blocks(grid, variable, fl_share_blocks(grid, share)));
  job->products[share] = sum;
}

double fl_inner_product(const fl_operator *op, const double *a, const double *b) {
  double parts[FL_MAX_SHARES], sum = 0;
  fl_each_share(op, multiply_share, &(reading){.a = a, .b = b, .products = parts}, NULL);
  for (int share = 0; share < op->scheme.grid.share_count; share++) sum += parts[share];
  return sum;
}

static void combine_share(const fl_operator *op, void *sum, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  (void)tally;
  for (int variable = 0; variable < grid->variables; variable++)
    op->kernels.combine(grid, sum, fl_variable_blocks(grid, variable, fl_share_blocks(grid, share)));
}

void fl_combine(const fl_operator *op, fl_combination sum) {
  fl_each_share(op, combine_share, &sum, NULL);
}

void fl_add(const fl_operator *op, double *array, double factor, const double *other) {
  fl_combine(op, (fl_combination){array, array, 1, &(fl_term){.array = other, .factor = factor}, false});
}
