/* Passes that only read arrays. Each partition keeps its own result, and these are joined in order. */
#include "core/operator/nodal/phases.h"

/* The sum over the tile of volume * per_volume. */
static double total(const workspace *ws, const vec *per_volume) {
  vec sum = splat(0);
  for (size_t block = 0; block < ws->tile.count; block++)
    sum += keep(is_real(ws, block), ws->volume[block] * per_volume[block]);
  return lane_sum(sum);
}

static double integral(const workspace *ws, int count, rows a, rows b) {
  ws->update.integrate(ws->grid, count, ws->tile.count, a, b, ws->per_block.first);
  return total(ws, ws->per_block.first);
}

static fl_interval range_of(const workspace *ws, const vec *values) {
  vec low = splat(INFINITY), high = -low;
  for (size_t block = 0; block < ws->tile.count; block++) {
    vec own_low = *values, own_high = *values++;
    for (int i = 1; i < ws->grid->size; i++, values++) {
      own_low = smaller(own_low, *values);
      own_high = larger(own_high, *values);
    }
    low = choose(is_real(ws, block), smaller(low, own_low), low);
    high = choose(is_real(ws, block), larger(high, own_high), high);
  }
  return (fl_interval){lane_min(low), lane_max(high)};
}

typedef struct {
  const double *u;
  fl_measures parts[FL_MAX_PARTITIONS];
} measuring;

static void clear_measures(const fl_operator *op, fl_measures *measures) {
  measures->energy = 0;
  for (int v = 0; v < op->model.variables; v++) measures->mass[v] = 0;
  for (int k = 0; k < FL_MAX_POSITIVE_VARIABLES; k++) measures->range[k] = fl_empty_interval();
}

static void measure_tile(workspace *ws, void *context, fl_step_budget *budget) {
  measuring *job = context;
  fl_measures *part = &job->parts[ws->partition];
  const states at = tile_states(ws, job->u);
  const fl_program *positive = ws->nodal->positive.program;
  (void)budget;
  if (ws->tiles_before == 0) clear_measures(ws->op, part);
  for (int v = 0; v < ws->grid->variables; v++)
    part->mass[v] += integral(ws, 1, rows_from(at.u, v), (rows){0});
  if (!ws->op->model.equation->is_system) {
    part->energy += integral(ws, 1, at.u, at.u);
    part->range[0] = fl_hull(part->range[0], range_of(ws, at.u.first));
    return;
  }
  find_entropy(ws, job->u);
  part->energy += integral(ws, 1, rows_from(ws->at_nodes, ENTROPY_ROW), (rows){0});
  if (positive) run_program(positive, &at, (rows){0}, ws->work[0], ws->physics.scratch);
  for (int k = 0; positive && k < positive->outputs; k++)
    part->range[k] = fl_hull(part->range[k], range_of(ws, row(ws->work[0], k)));
}

void measure_state(fl_operator *op, const double *u, fl_measures *measures) {
  measuring job; /* an initialiser would clear its array */
  job.u = u;
  each_tile(op, measure_tile, &job, NULL);
  clear_measures(op, measures);
  for (const fl_measures *part = job.parts; part < job.parts + op->nodal->grid.partitions; part++) {
    measures->energy += part->energy;
    for (int v = 0; v < op->model.variables; v++) measures->mass[v] += part->mass[v];
    for (int k = 0; k < FL_MAX_POSITIVE_VARIABLES; k++)
      measures->range[k] = fl_hull(measures->range[k], part->range[k]);
  }
  measures->energy += op->nodal->entropy_offset;
}

typedef struct {
  const double *u;
  fl_waves parts[FL_MAX_PARTITIONS];
} wave_search;

static fl_waves faster(fl_waves a, fl_waves b) {
  return (fl_waves){fmax(a.speed, b.speed),
                    fmax(a.crossing_rate, b.crossing_rate),
                    fl_hull(a.range, b.range),
                    fmax(a.source_rate, b.source_rate),
                    fmax(a.source_size, b.source_size),
                    fmax(a.source_growth, b.source_growth),
                    a.undefined || b.undefined};
}

static void find_source_rate(const workspace *ws, states at, fl_waves *found) {
  const fl_term_program *rate = &ws->nodal->source_rate;
  at.fields = tile_fields(ws, &rate->values);
  run_program(rate->program, &at, (rows){0}, ws->work[0], ws->physics.scratch);
  for (int k = 0; k < rate->program->outputs; k++)
    for (vec *value = row(ws->work[0], k), *end = value + at.count; value < end; value++)
      *value = keep(is_finite(*value), *value);
  const fl_interval rates = range_of(ws, row(ws->work[0], 0));
  found->source_rate = fl_largest_magnitude(rates);
  found->source_growth = rates.high;
  found->source_size = fl_largest_magnitude(range_of(ws, row(ws->work[0], 1)));
}

static void find_waves_in_tile(workspace *ws, void *context, fl_step_budget *budget) {
  wave_search *job = context;
  const fl_nodal_grid *grid = ws->grid;
  const states at = tile_states(ws, job->u);
  (void)budget;
  ws->equation.speeds(&ws->physics, &at, ws->at_nodes);
  vec fastest = splat(0), highest_rate = splat(0), sum = splat(0);
  for (size_t block = 0; block < ws->tile.count; block++) {
    vec rate = splat(0), own_sum = splat(0);
    for (int axis = 0; axis < grid->axes; axis++) {
      const vec *speeds = row(ws->at_nodes, axis) + block * (size_t)grid->size;
      vec speed = splat(0);
      for (int i = 0; i < grid->size; i++) {
        speed = larger(magnitude(speeds[i]), speed);
        own_sum += speeds[i];
      }
      speed = keep(is_real(ws, block), speed);
      fastest = larger(fastest, speed);
      rate += speed *
              const_vectors(grid->inverse_width[axis])[axis == 0 ? ws->tile.column + block : ws->tile.row];
    }
    highest_rate = larger(highest_rate, rate);
    sum += keep(is_real(ws, block), own_sum);
  }
  fl_waves found = {lane_max(fastest), lane_max(highest_rate), range_of(ws, at.u.first),
                    .undefined = !isfinite(lane_sum(sum))};
  if (ws->nodal->source_rate.program) find_source_rate(ws, at, &found);
  job->parts[ws->partition] = ws->tiles_before == 0 ? found : faster(job->parts[ws->partition], found);
}

fl_waves find_waves(fl_operator *op, const double *u) {
  wave_search job;
  job.u = u;
  each_tile_unless_interrupted(op, find_waves_in_tile, &job, NULL);
  fl_waves all = {.range = fl_empty_interval()};
  for (int partition = 0; !op->halt.interrupted && partition < op->nodal->grid.partitions; partition++)
    all = faster(all, job.parts[partition]);
  return all;
}

/* For the passes that give up to three sums. */
typedef struct {
  const double *a, *b;
  const fl_combination *error;
  double gamma;
  double sums[FL_MAX_PARTITIONS][3];
} summing;

static void add_up(fl_operator *op, tile_pass *pass, summing *job) {
  each_tile(op, pass, job, NULL);
  for (int partition = 1; partition < op->nodal->grid.partitions; partition++)
    for (int k = 0; k < 3; k++) job->sums[0][k] += job->sums[partition][k];
}

static void multiply_tile(workspace *ws, void *context, fl_step_budget *budget) {
  summing *job = context;
  (void)budget;
  job->sums[ws->partition][0] += integral(ws, ws->grid->variables, array_rows(ws, job->a, ws->tile.first),
                                          array_rows(ws, job->b, ws->tile.first));
}

double multiply_arrays(fl_operator *op, const double *a, const double *b) {
  summing job = {.a = a, .b = b};
  add_up(op, multiply_tile, &job);
  return job.sums[0][0];
}

static void change_entropy_in_tile(workspace *ws, void *context, fl_step_budget *budget) {
  summing *job = context;
  double *sums = job->sums[ws->partition];
  states moved = tile_states(ws, job->a);
  const rows u = moved.u, d = array_rows(ws, job->b, ws->tile.first), entropy = ws->work[1];
  (void)budget;
  moved.u = ws->work[0];
  for (int v = 0; v < ws->grid->variables; v++)
    for (size_t i = 0; i < ws->nodes; i++) row(moved.u, v)[i] = row(u, v)[i] + job->gamma * row(d, v)[i];
  ws->equation.entropy(&ws->physics, &moved, entropy);
  find_entropy(ws, job->a);
  for (size_t i = 0; i < ws->nodes; i++) row(entropy, ENTROPY_ROW)[i] -= row(ws->at_nodes, ENTROPY_ROW)[i];
  sums[0] += integral(ws, 1, rows_from(entropy, ENTROPY_ROW), (rows){0});
  sums[1] += integral(ws, ws->grid->variables, gradient_rows(entropy), d);
  find_entropy_round_off(ws, NULL, ws->per_block.first);
  sums[2] += total(ws, ws->per_block.first);
}

fl_entropy_change find_entropy_change(fl_operator *op, const double *u, const double *d, double gamma) {
  summing job = {.a = u, .b = d, .gamma = gamma};
  add_up(op, change_entropy_in_tile, &job);
  return (fl_entropy_change){job.sums[0][0], job.sums[0][1], job.sums[0][2]};
}

static void weigh_errors_in_tile(workspace *ws, void *context, fl_step_budget *budget) {
  summing *job = context;
  const double absolute = ws->op->problem->time.tolerance.absolute,
               relative = ws->op->problem->time.tolerance.relative;
  const fl_term *terms = job->error->terms, *terms_end = terms + job->error->count;
  const size_t size = (size_t)ws->grid->size;
  vec sum = splat(0);
  (void)budget;
  for (int v = 0; v < ws->grid->variables; v++) {
    for (size_t block = 0; block < ws->tile.count; block++) {
      vec own = splat(0);
      for (size_t i = (size_t)v * ws->grid->stride + (ws->tile.first + block) * size, end = i + size; i < end;
           i++) {
        vec error = splat(0), u = const_vectors(job->a)[i];
        for (const fl_term *term = terms; term < terms_end; term++)
          error += term->factor * const_vectors(term->array)[i];
        vec ratio =
            keep(error != 0, error / (absolute + relative * larger(magnitude(u), magnitude(u - error))));
        own += ratio * ratio;
      }
      sum += keep(is_real(ws, block), own);
    }
  }
  job->sums[ws->partition][0] += lane_sum(sum);
}

double find_error_norm(fl_operator *op, const fl_combination *sum, const double *u) {
  summing job = {.a = u, .error = sum};
  add_up(op, weigh_errors_in_tile, &job);
  return sqrt(job.sums[0][0] / (double)fl_problem_unknowns(op->problem));
}

static void find_largest_in_tile(workspace *ws, void *context, fl_step_budget *budget) {
  summing *job = context;
  double *largest = job->sums[ws->partition];
  (void)budget;
  for (int v = 0; v < ws->grid->variables; v++)
    *largest =
        fmax(*largest, fl_largest_magnitude(range_of(ws, row(array_rows(ws, job->a, ws->tile.first), v))));
}

double find_largest(fl_operator *op, const double *array) {
  summing job = {.a = array};
  each_tile(op, find_largest_in_tile, &job, NULL);
  double largest = 0;
  for (int partition = 0; partition < op->nodal->grid.partitions; partition++)
    largest = fmax(largest, job.sums[partition][0]);
  return largest;
}
