/* Differentiates the general path, one element at a time. */
#include "core/space/jacobian.h"

#include "core/expression/program.h"
#include "core/space/general.h"
#include "core/space/mesh.h"

#include <math.h>
#include <string.h>

/* The element at hand, with its values at the volume's points. */
typedef struct {
  const fl_operator *op;
  const fl_linearization *at;
  size_t index;
  int variables, modes;
  double c[FL_MAX_COEFFICIENTS], u[FL_MAX_VARIABLES * FL_MAX_POINTS], x[FL_MAX_POINTS];
  fl_points points;
  fl_jacobian *jacobian;
} element;

/* Of a flux's variable v, by a state's variable w. */
typedef struct {
  double by[FL_SIDES][FL_MAX_VARIABLES][FL_MAX_VARIABLES];
} slopes;

#define EACH_COUPLING(v, w)                                                                                  \
  for (int v = 0; (v) < e->variables; (v)++)   /* NOLINT(bugprone-macro-parentheses): declarations */        \
    for (int w = 0; (w) < e->variables; (w)++) /* NOLINT(bugprone-macro-parentheses) */

/* Block (v, w) of own += factor test trial^T */
static void add_product(const element *e, int v, int w, double factor, const double *test,
                        const double *trial) {
  int size = e->variables * e->modes;
  double *row = e->jacobian->own + (v * size + w) * e->modes;
  for (int n = 0; n < e->modes; n++, row += size)
    for (int m = 0; m < e->modes; m++) row[m] += factor * test[n] * trial[m];
}

/* A numerical flux's derivatives by its two states, [side][variable]. Central differences take its kinks in
 * their stride, and Newton's method needs no more than their ten digits. */
static slopes flux_slopes(const element *e, fl_flux kind, double (*states)[FL_MAX_VARIABLES], double x) {
  enum { MOST_FACES = 2 * FL_SIDES * FL_MAX_VARIABLES }; /* [side][variable][up, down] */
  const int count = 2 * FL_SIDES * e->variables;
  double size = e->at->size, nudged[FL_SIDES][FL_MAX_VARIABLES * MOST_FACES],
         flux[FL_MAX_VARIABLES * MOST_FACES], places[MOST_FACES];
  for (int v = 0; v < e->variables; v++)
    size = fmax(size, fmax(fabs(states[FL_LEFT][v]), fabs(states[FL_RIGHT][v])));
  /* A linear problem's matrix must not depend on the state at which it happens to be factored. */
  bool linear = e->op->physics.degree <= 1;
  double step = linear ? 1 : ldexp(1, ilogb(size) - 17);
  for (int face = 0; face < count; face++) places[face] = x;
  for (int side = 0; side < FL_SIDES; side++) {
    for (int v = 0; v < e->variables; v++) {
      double *row = nudged[side] + v * count, *own = row + 2 * (side * e->variables + v);
      for (int face = 0; face < count; face++) row[face] = linear ? 0 : states[side][v];
      own[0] += step, own[1] -= step;
    }
  }
  fl_faces faces = {(size_t)count, nudged[FL_LEFT], nudged[FL_RIGHT], places, e->at->t};
  fl_flux_between(&e->op->physics, kind, &faces, flux);
  slopes found;
  const double *pair = flux;
  for (int v = 0; v < e->variables; v++)
    for (int side = 0; side < FL_SIDES; side++)
      for (int w = 0; w < e->variables; w++, pair += 2)
        found.by[side][v][w] = (pair[0] - pair[1]) / (2 * step);
  return found;
}

static void add_volume_terms(const element *e, double factor) {
  const fl_scheme *scheme = &e->op->scheme;
  const fl_table *volume = &scheme->volume;
  double speed[FL_MAX_VARIABLES * FL_MAX_VARIABLES * FL_MAX_POINTS], curvature[FL_MAX_POINTS];
  fl_flux_at(&e->op->physics, FL_FLUX_SLOPE, &e->points, speed);
  const double *entry = speed;
  EACH_COUPLING (v, w)
    for (int q = 0; q < volume->rule.count; q++)
      add_product(e, v, w, factor * *entry++, scheme->flux_test[q], volume->value[q]);
  if (scheme->split_weight == 1) return;

  fl_flux_at(&e->op->physics, FL_FLUX_CURVATURE, &e->points, curvature);
  for (int q = 0; q < volume->rule.count; q++) {
    double du = 0, trial[FL_MAX_MODES] = {0};
    for (int m = 0; m < e->modes; m++) du += volume->slope[q][m] * e->c[m];
    for (int m = 0; m < e->modes; m++)
      trial[m] = curvature[q] * du * volume->value[q][m] + speed[q] * volume->slope[q][m];
    add_product(e, 0, 0, factor, scheme->split_test[q], trial);
  }
}

static void add_pair_terms(const element *e, const fl_pairs *pairs, double factor) {
  const fl_element *reference = &e->op->element;
  for (int d = 1, pair = 0; d <= pairs->reach; d++) {
    for (int i = 0, j = d; j < reference->modes; i++, j++, pair++) {
      double x =
          pairs->place[pair][FL_LEFT] * e->x[0] + pairs->place[pair][FL_RIGHT] * e->x[reference->modes - 1];
      double states[FL_SIDES][FL_MAX_VARIABLES];
      for (int v = 0; v < e->variables; v++) {
        states[FL_LEFT][v] = e->u[v * e->modes + i];
        states[FL_RIGHT][v] = e->u[v * e->modes + j];
      }
      slopes flux = flux_slopes(e, pairs->flux, states, x);
      EACH_COUPLING (v, w) {
        add_product(e, v, w, factor * flux.by[FL_LEFT][v][w], pairs->test[pair], reference->nodes.value[i]);
        add_product(e, v, w, factor * flux.by[FL_RIGHT][v][w], pairs->test[pair], reference->nodes.value[j]);
      }
    }
  }
}

/* The derivatives of -[phi_n (f* - share f(trace))] at one end. */
static void add_surface_term(const element *e, fl_side side, double share, double factor) {
  const fl_operator *op = e->op;
  const fl_grid *grid = &op->scheme.grid;
  bool left = side == FL_LEFT, at_end = e->index == (left ? 0 : grid->elements - 1);
  fl_boundary_type beyond = at_end ? op->problem->boundary[side] : FL_PERIODIC;
  fl_side inside = left ? FL_RIGHT : FL_LEFT; /* of the interface */
  double states[FL_SIDES][FL_MAX_VARIABLES], speed = 0, basis[FL_MAX_MODES] = {0};
  fl_grid_trace(grid, e->at->u, e->index, side, states[inside]);
  if (beyond == FL_PERIODIC)
    fl_grid_trace(grid, e->at->u, (e->index + (left ? grid->elements - 1 : 1)) % grid->elements, inside,
                  states[side]);
  else
    fl_outer_state(op, e->at->u, side, e->at->t, states[side]);
  double x = fl_interface_position(op->problem, e->index + !left), weight = left ? factor : -factor;
  slopes flux = flux_slopes(e, op->scheme.flux, states, x);
  if (share != 0)
    fl_flux_at(&op->physics, FL_FLUX_SLOPE, &(fl_points){1, states[inside], &x, e->at->t}, &speed);
  for (int n = 0; n < e->modes; n++) basis[n] = left ? fl_left_value(&op->element, n) : op->element.scale[n];
  EACH_COUPLING (v, w) {
    double by_own = flux.by[inside][v][w], by_outer = flux.by[side][v][w];
    if (beyond == FL_OUTFLOW) by_own += by_outer;
    add_product(e, v, w, weight * (by_own - share * speed), basis, basis);
    e->jacobian->outer[side][v][w] = beyond == FL_PERIODIC ? weight * by_outer : 0;
  }
}

static void add_source_terms(const element *e, int v) {
  double slope[FL_MAX_POINTS];
  fl_points own = fl_points_of(&e->points, v);
  fl_expression_evaluate(fl_derivative_of(e->op->problem->data[v].source, 1), &own, slope);
  for (size_t q = 0; q < own.count; q++) /* where it is infinite, as for sqrt(u) at 0, go without */
    if (isfinite(slope[q]))
      add_product(e, v, v, slope[q], e->op->general->source_test[q], e->op->scheme.volume.value[q]);
}

void fl_element_jacobian(const fl_operator *op, const fl_linearization *at, size_t index,
                         fl_jacobian *jacobian) {
  const fl_general *general = op->general;
  const fl_scheme *scheme = &op->scheme;
  element e; /* an initialiser would clear its arrays */
  e.op = op, e.at = at, e.index = index, e.jacobian = jacobian;
  e.variables = scheme->grid.variables, e.modes = scheme->grid.modes;
  e.points = (fl_points){(size_t)scheme->volume.rule.count, e.u, e.x, at->t};
  fl_grid_get(&scheme->grid, at->u, index, e.c);
  for (int v = 0; v < e.variables; v++)
    fl_element_evaluate(&op->element, &scheme->volume, e.c + v * e.modes,
                        e.u + v * scheme->volume.rule.count);
  if (general && general->ends)
    fl_mesh_inner_points(op->problem, &scheme->volume.rule, index, 1, e.x);
  else
    memset(e.x, 0, e.points.count * sizeof *e.x);
  int size = e.variables * e.modes;
  memset(jacobian->own, 0, (size_t)(size * size) * sizeof(double));
  for (int i = 0; i < size; i++) jacobian->own[i * size + i] = -op->damping[i % e.modes];

  double per_width = 1 / fl_mesh_width(op->problem, index);
  const fl_pairs *subcells = general ? general->subcells : NULL;
  double alpha = subcells ? fl_blending(op, fl_grid_slot(&scheme->grid, index)) : 0;
  if (general && general->differencing)
    add_pair_terms(&e, general->differencing, (1 - alpha) * per_width);
  else
    add_volume_terms(&e, (1 - alpha) * per_width);
  if (subcells && alpha > 0) add_pair_terms(&e, subcells, alpha * per_width);
  double share = (1 - alpha) * (1 - scheme->split_weight);
  for (int side = 0; side < FL_SIDES; side++) add_surface_term(&e, side, share, per_width);
  for (int v = 0; fl_has_source(op->problem) && v < e.variables; v++) add_source_terms(&e, v);
}

bool fl_jacobian_is_constant(const fl_operator *op) {
  for (int v = 0; fl_has_source(op->problem) && v < op->scheme.grid.variables; v++) {
    const fl_expression *source = op->problem->data[v].source;
    if (source->degree > 1 || source->slope->variables & FL_USES_T) return false;
  }
  return op->physics.degree <= 1 && !op->physics.uses_t && op->problem->limiter.type != FL_SUBCELL;
}
