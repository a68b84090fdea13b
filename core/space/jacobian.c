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
  double c[FL_MAX_MODES], u[FL_MAX_POINTS], x[FL_MAX_POINTS];
  fl_points points;
  fl_jacobian *jacobian;
} element;

typedef struct {
  double left, right;
} slopes;

/* own += factor test trial^T */
static void add_product(const element *e, double factor, const double *test, const double *trial) {
  int modes = e->op->element.modes;
  for (int n = 0; n < modes; n++)
    for (int m = 0; m < modes; m++) e->jacobian->own[n][m] += factor * test[n] * trial[m];
}

/* A numerical flux's derivatives by its two states. Central differences take its kinks in their stride, and
 * Newton's method needs no more than their ten digits. */
static slopes flux_slopes(const element *e, fl_flux kind, double l, double r, double x) {
  double size = fmax(fmax(fabs(l), fabs(r)), e->at->size), step = ldexp(1, ilogb(size) - 17), flux[4];
  /* A linear problem's matrix must not depend on the state at which it happens to be factored. */
  if (e->op->physics.degree <= 1) l = r = 0, step = 1;
  fl_faces faces = {4, (const double[]){l + step, l - step, l, l}, (const double[]){r, r, r + step, r - step},
                    (const double[]){x, x, x, x}, e->at->t};
  fl_flux_between(&e->op->physics, kind, &faces, flux);
  return (slopes){(flux[0] - flux[1]) / (2 * step), (flux[2] - flux[3]) / (2 * step)};
}

static void add_volume_terms(const element *e, double factor) {
  const fl_scheme *scheme = &e->op->scheme;
  const fl_table *volume = &scheme->volume;
  double speed[FL_MAX_POINTS], curvature[FL_MAX_POINTS];
  fl_flux_at(&e->op->physics, FL_FLUX_SLOPE, &e->points, speed);
  for (int q = 0; q < volume->rule.count; q++)
    add_product(e, factor * speed[q], scheme->flux_test[q], volume->value[q]);
  if (scheme->split_weight == 1) return;

  fl_flux_at(&e->op->physics, FL_FLUX_CURVATURE, &e->points, curvature);
  for (int q = 0; q < volume->rule.count; q++) {
    double du = 0, trial[FL_MAX_MODES] = {0};
    for (int m = 0; m < e->op->element.modes; m++) du += volume->slope[q][m] * e->c[m];
    for (int m = 0; m < e->op->element.modes; m++)
      trial[m] = curvature[q] * du * volume->value[q][m] + speed[q] * volume->slope[q][m];
    add_product(e, factor, scheme->split_test[q], trial);
  }
}

static void add_pair_terms(const element *e, const fl_pairs *pairs, double factor) {
  const fl_element *reference = &e->op->element;
  for (int d = 1, pair = 0; d <= pairs->reach; d++) {
    for (int i = 0, j = d; j < reference->modes; i++, j++, pair++) {
      double x =
          pairs->place[pair][FL_LEFT] * e->x[0] + pairs->place[pair][FL_RIGHT] * e->x[reference->modes - 1];
      slopes by = flux_slopes(e, pairs->flux, e->u[i], e->u[j], x);
      add_product(e, factor * by.left, pairs->test[pair], reference->nodes.value[i]);
      add_product(e, factor * by.right, pairs->test[pair], reference->nodes.value[j]);
    }
  }
}

/* Adds the derivative of -[phi_n (f* - share f(trace))] at one end. Returns that by the neighbour's trace. */
static double add_surface_term(const element *e, fl_side side, double share, double factor) {
  const fl_operator *op = e->op;
  const fl_grid *grid = &op->scheme.grid;
  bool left = side == FL_LEFT, at_end = e->index == (left ? 0 : grid->elements - 1);
  fl_boundary_type beyond = at_end ? op->problem->boundary[side].type : FL_PERIODIC;
  size_t neighbour = (e->index + (left ? grid->elements - 1 : 1)) % grid->elements;
  double own = fl_grid_trace(grid, e->at->u, e->index, side), speed = 0, basis[FL_MAX_MODES] = {0};
  double outer = beyond == FL_PERIODIC ? fl_grid_trace(grid, e->at->u, neighbour, left ? FL_RIGHT : FL_LEFT)
                                       : fl_outer_state(op, e->at->u, side, e->at->t);
  double x = fl_interface_position(op->problem, e->index + !left), sign = left ? 1 : -1;
  slopes by = flux_slopes(e, op->scheme.flux, left ? outer : own, left ? own : outer, x);
  double by_own = left ? by.right : by.left, by_outer = left ? by.left : by.right;
  if (beyond == FL_OUTFLOW) by_own += by_outer;
  if (share != 0) fl_flux_at(&op->physics, FL_FLUX_SLOPE, &(fl_points){1, &own, &x, e->at->t}, &speed);
  for (int n = 0; n < grid->modes; n++)
    basis[n] = left ? fl_left_value(&op->element, n) : op->element.scale[n];
  add_product(e, sign * factor * (by_own - share * speed), basis, basis);
  return beyond == FL_PERIODIC ? sign * factor * by_outer : 0;
}

static void add_source_terms(const element *e) {
  double slope[FL_MAX_POINTS];
  fl_expression_evaluate(fl_derivative_of(e->op->problem->source, 1), &e->points, slope);
  for (size_t q = 0; q < e->points.count; q++) /* where it is infinite, as for sqrt(u) at 0, go without */
    if (isfinite(slope[q]))
      add_product(e, slope[q], e->op->general->source_test[q], e->op->scheme.volume.value[q]);
}

void fl_element_jacobian(const fl_operator *op, const fl_linearization *at, size_t index,
                         fl_jacobian *jacobian) {
  const fl_general *general = op->general;
  const fl_scheme *scheme = &op->scheme;
  element e = {.op = op, .at = at, .index = index, .jacobian = jacobian};
  e.points = (fl_points){(size_t)scheme->volume.rule.count, e.u, e.x, at->t};
  fl_grid_get(&scheme->grid, at->u, index, e.c);
  fl_element_evaluate(&op->element, &scheme->volume, e.c, e.u);
  if (general && general->ends) fl_mesh_inner_points(op->problem, &scheme->volume.rule, index, 1, e.x);
  for (int n = 0; n < op->element.modes; n++) {
    memset(jacobian->own[n], 0, (size_t)op->element.modes * sizeof(double));
    jacobian->own[n][n] = -op->damping[n];
  }

  double per_width = 1 / fl_mesh_width(op->problem, index);
  const fl_pairs *subcells = general ? general->subcells : NULL;
  double alpha = subcells ? fl_blending(op, fl_grid_slot(&scheme->grid, index)) : 0;
  if (general && general->differencing)
    add_pair_terms(&e, general->differencing, (1 - alpha) * per_width);
  else
    add_volume_terms(&e, (1 - alpha) * per_width);
  if (subcells && alpha > 0) add_pair_terms(&e, subcells, alpha * per_width);
  double share = (1 - alpha) * (1 - scheme->split_weight);
  jacobian->from_left = add_surface_term(&e, FL_LEFT, share, per_width);
  jacobian->from_right = add_surface_term(&e, FL_RIGHT, share, per_width);
  if (op->problem->source) add_source_terms(&e);
}

bool fl_jacobian_is_constant(const fl_operator *op) {
  const fl_expression *source = op->problem->source;
  bool linear_source = !source || (source->degree <= 1 && !(source->slope->variables & FL_USES_T));
  return op->physics.degree <= 1 && !op->physics.uses_t && linear_source &&
         op->problem->limiter.type != FL_SUBCELL;
}
