/* Takes out of each element's excess what the step adds to its mean because of the source; see
 * fl_source_lift. The mean goes through a step of its own, with the slopes' means. Its excess with the
 * source, less that without, is the source's part. */
#include "core/operator/nodal/phases.h"

/* Table 0 is the state's, and those of stage i are 1 + 2i for the slope and 2 + 2i for the source. */
static rows means_of(const workspace *ws, const fl_source_lift *lift, int table) {
  return (rows){per_element(ws, lift->means, (size_t)table * (size_t)ws->grid->variables),
                ws->grid->layout.blocks};
}

void record_means(workspace *ws, const fl_stage *stage) {
  const int variables = ws->grid->variables;
  const rows slope = means_of(ws, stage->lift, 1 + 2 * stage->index);
  if (stage->index == 0)
    find_means(ws, variables, array_rows(ws, stage->input, ws->tile.first), means_of(ws, stage->lift, 0));
  find_means(ws, variables, ws->source, means_of(ws, stage->lift, 2 + 2 * stage->index));
  find_means(ws, variables, ws->z, slope);
  for (int v = 0; v < variables; v++)
    for (size_t block = 0; block < ws->tile.count; block++) row(slope, v)[block] /= stage->dt;
}

static vec slope_of(const workspace *ws, const fl_source_lift *lift, bool with_source, int stage, int v,
                    size_t block) {
  vec slope = row(means_of(ws, lift, 1 + 2 * stage), v)[block];
  return with_source ? slope : slope - row(means_of(ws, lift, 2 + 2 * stage), v)[block];
}

/* A scalar's excess does not depend on where its mean starts, and has less round-off from 0. */
static void find_stage_value(const workspace *ws, const fl_source_lift *lift, bool with_source, int stage,
                             rows value) {
  const double *coefficients = stage < lift->tableau->stages ? lift->tableau->a[stage] : lift->tableau->b;
  for (int v = 0; v < ws->grid->variables; v++) {
    for (size_t block = 0; block < ws->tile.count; block++) {
      vec sum = splat(0);
      for (int j = 0; j < stage; j++) sum += coefficients[j] * slope_of(ws, lift, with_source, j, v, block);
      row(value, v)[block] = lift->dt * sum;
      if (ws->op->model.equation->is_system) row(value, v)[block] += row(means_of(ws, lift, 0), v)[block];
    }
  }
}

/* Without the entropy at the start, which is the same with and without the source. */
static void find_mean_excess(const workspace *ws, const fl_source_lift *lift, bool with_source, vec *excess) {
  const states value = {ws->tile.count, ws->work[0], ws->work[1]};
  const rows entropy = ws->work[2];
  for (size_t block = 0; block < value.count; block++) excess[block] = splat(0);
  for (int i = 0; i <= lift->tableau->stages; i++) {
    find_stage_value(ws, lift, with_source, i, value.u);
    ws->equation.entropy(&ws->physics, &value, entropy);
    for (int v = 0; i < lift->tableau->stages && v < ws->grid->variables; v++)
      for (size_t block = 0; block < value.count; block++)
        excess[block] -= lift->dt * lift->tableau->b[i] * row(gradient_rows(entropy), v)[block] *
                         slope_of(ws, lift, with_source, i, v, block);
  }
  for (size_t block = 0; block < value.count; block++) excess[block] += row(entropy, ENTROPY_ROW)[block];
}

void discount_source_lift(workspace *ws, const fl_stage *stage) {
  vec *with = row(ws->per_block, 0), *without = row(ws->per_block, 1),
      *excess = per_element(ws, stage->excess, 0);
  find_means(ws, ws->op->model.fields.count, tile_fields(ws, &ws->nodal->at_nodes), ws->work[1]);
  find_mean_excess(ws, stage->lift, true, with);
  find_mean_excess(ws, stage->lift, false, without);
  for (size_t block = 0; block < ws->tile.count; block++)
    excess[block] -= larger(with[block] - without[block], splat(0));
}
