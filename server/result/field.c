#include "server/result/field.h"

#include "server/spec/saved_state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Places in `strips`, after those of the variables. */
enum { BOTTOM_STRIP = MAX_STATE_VARIABLES, BLENDING_STRIP, STRIP_COUNT };

/* The arguments of an expression at a batch of points. */
typedef struct {
  double x[FL_MAX_AXES * FIELD_BATCH];
  double u[FL_MAX_VARIABLES * FIELD_BATCH];
} arguments;

struct field_reader {
  const fl_problem *problem;
  const source *source;
  series_id series;
  int conserved;
  fl_expression *further[MAX_STATE_VARIABLES]; /* by the variable's index */
  fl_exact exact;
  arguments *at_nodes, *at_points;

  size_t side, per_element; /* an element's points along one axis, and in all */
  double *resampling;       /* [point][node]; NULL at the nodes */

  even_grid grid;
  grid_sampler *sampler;
  element_strip strips[STRIP_COUNT];
  size_t strip_frame;
};

/* One quantity of one frame. */
typedef struct {
  field_reader *field;
  field_quantity quantity;
  size_t frame;
} selection;

/* ---- Positions ---- */

static size_t index_along(int axis, size_t index, size_t row_length) {
  return axis == 0 ? index % row_length : index / row_length;
}

/* Data may jump at an interface, and the solver samples it one ulp inside each element. */
static void move_inside(const fl_problem *problem, int axis, size_t first, size_t elements, size_t points,
                        double *x) {
  for (size_t e = first; e < first + elements; e++, x += points) {
    size_t along = index_along(axis, e, problem->axis[0].elements);
    double left = fl_axis_edge(&problem->axis[axis], along);
    double right = fl_axis_edge(&problem->axis[axis], along + 1);
    double least = nextafter(left, right), most = nextafter(right, left);
    for (size_t i = 0; i < points; i++) x[i] = fmin(fmax(x[i], least), most);
  }
}

static void even_positions(const field_reader *self, int axis, size_t first, size_t elements, double *x) {
  const fl_problem *problem = self->problem;
  for (size_t e = first; e < first + elements; e++) {
    size_t along = index_along(axis, e, problem->axis[0].elements);
    double left = fl_axis_edge(&problem->axis[axis], along);
    double right = fl_axis_edge(&problem->axis[axis], along + 1);
    for (size_t i = 0; i < self->per_element; i++) {
      double share =
          self->side > 1 ? (double)index_along(axis, i, self->side) / (double)(self->side - 1) : 0.5;
      *x++ = share == 1 ? right : left + share * (right - left);
    }
  }
}

/* ---- Values at the nodes, for whole elements ---- */

static bool read_stored(const field_reader *self, int column, size_t frame, size_t first, size_t elements,
                        double *out) {
  size_t nodes = fl_problem_nodes_per_element(self->problem);
  return self->source->read(self->source, self->series, column,
                            frame * fl_problem_nodes(self->problem) + first * nodes, elements * nodes, out);
}

static bool evaluate_at_nodes(const selection *of, const fl_expression *expression, size_t first,
                              size_t elements, double *out) {
  const field_reader *self = of->field;
  size_t nodes = fl_problem_nodes_per_element(self->problem), count = elements * nodes;
  for (int axis = 0; axis < self->problem->axes; axis++) {
    double *x = self->at_nodes->x + (size_t)axis * count;
    fl_node_positions(self->problem, axis, first, elements, x);
    move_inside(self->problem, axis, first, elements, nodes, x);
  }
  bool uses_state = fl_expression_variables(expression) & FL_USES_U;
  for (int variable = 0; uses_state && variable < self->conserved; variable++)
    if (!read_stored(self, variable, of->frame, first, elements,
                     self->at_nodes->u + (size_t)variable * count))
      return false;
  fl_expression_evaluate(expression,
                         &(fl_points){.count = count, .u = self->at_nodes->u, .x = self->at_nodes->x}, out);
  return true;
}

static bool read_nodes(const void *context, size_t first, size_t elements, double *out) {
  const selection *of = context;
  const field_reader *self = of->field;
  int index = of->quantity.index;
  if (of->quantity.kind == FIELD_BLENDING)
    return read_stored(self, self->conserved, of->frame, first, elements, out);
  if (of->quantity.kind == FIELD_VARIABLE)
    return index < self->conserved ? read_stored(self, index, of->frame, first, elements, out)
                                   : evaluate_at_nodes(of, self->further[index], first, elements, out);
  if (self->problem->equation.bottom)
    return evaluate_at_nodes(of, self->problem->equation.bottom, first, elements, out);
  memset(out, 0, elements * fl_problem_nodes_per_element(self->problem) * sizeof *out);
  return true;
}

/* ---- Values at the points that were asked for ---- */

/* Turns one line of nodes into one line of points. In both, entries lie `stride` apart. */
static void resample_line(const field_reader *self, const double *nodal, size_t stride, double *out) {
  size_t nodes = (size_t)self->problem->space.degree + 1;
  for (size_t point = 0; point < self->side; point++) {
    double sum = 0;
    for (size_t node = 0; node < nodes; node++)
      sum += self->resampling[point * nodes + node] * nodal[node * stride];
    out[point * stride] = sum;
  }
}

static void resample_element(const field_reader *self, const double *nodal, double *out) {
  if (self->problem->axes == 1) {
    resample_line(self, nodal, 1, out);
    return;
  }
  size_t nodes = (size_t)self->problem->space.degree + 1;
  double rows[FIELD_BATCH]; /* [node along y][point along x] */
  for (size_t j = 0; j < nodes; j++) resample_line(self, nodal + j * nodes, 1, rows + j * self->side);
  for (size_t i = 0; i < self->side; i++) resample_line(self, rows + i, self->side, out + i);
}

static bool read_elements(const selection *of, bool inside, size_t first, size_t elements, double *out) {
  const field_reader *self = of->field;
  if (of->quantity.kind == FIELD_POSITION) {
    if (self->resampling)
      even_positions(self, of->quantity.index, first, elements, out);
    else
      fl_node_positions(self->problem, of->quantity.index, first, elements, out);
    if (inside) move_inside(self->problem, of->quantity.index, first, elements, self->per_element, out);
    return true;
  }
  if (!self->resampling) return read_nodes(of, first, elements, out);
  double nodal[FIELD_BATCH];
  size_t nodes = fl_problem_nodes_per_element(self->problem);
  if (!read_nodes(of, first, elements, nodal)) return false;
  for (size_t e = 0; e < elements; e++, out += self->per_element) {
    if (of->quantity.kind == FIELD_BLENDING)
      for (size_t i = 0; i < self->per_element; i++) out[i] = nodal[e * nodes];
    else
      resample_element(self, nodal + e * nodes, out);
  }
  return true;
}

static bool sample_elements(const selection *of, bool inside, size_t first, size_t count, double *out) {
  size_t points = of->field->per_element, nodes = fl_problem_nodes_per_element(of->field->problem);
  size_t most = FIELD_BATCH / (points > nodes ? points : nodes);
  while (count > 0) {
    double values[FIELD_BATCH];
    size_t skipped = first % points, elements = smaller((skipped + count + points - 1) / points, most);
    size_t taken = smaller(elements * points - skipped, count);
    if (!read_elements(of, inside, first / points, elements, values)) return false;
    memcpy(out, values + skipped, taken * sizeof *out);
    out += taken, first += taken, count -= taken;
  }
  return true;
}

static element_strip *strip_of(const selection *of) {
  field_reader *self = of->field;
  if (self->strip_frame != of->frame)
    for (int i = 0; i < STRIP_COUNT; i++) self->strips[i].is_loaded = false;
  self->strip_frame = of->frame;
  if (of->quantity.kind == FIELD_VARIABLE) return &self->strips[of->quantity.index];
  return &self->strips[of->quantity.kind == FIELD_BOTTOM ? BOTTOM_STRIP : BLENDING_STRIP];
}

/* A position, or the polynomial through a quantity's values at the nodes. `inside` keeps positions off the
 * interfaces. */
static bool sample(const selection *of, bool inside, size_t first, size_t count, double *out) {
  const field_reader *self = of->field;
  if (!self->sampler) return sample_elements(of, inside, first, count, out);
  if (of->quantity.kind != FIELD_POSITION)
    return grid_sample(self->sampler, &(nodal_reader){read_nodes, of}, strip_of(of), first, count, out);
  grid_positions(&self->grid, of->quantity.index, first, count, out);
  return true;
}

static void read_exact(field_reader *self, int variable, size_t first, size_t count, double *out) {
  double *x = self->at_points->x, *u = self->at_points->u;
  for (int axis = 0; axis < self->problem->axes; axis++)
    sample(&(selection){self, {FIELD_POSITION, axis}, 0}, self->problem->equation.type->is_system, first,
           count, x + (size_t)axis * count);
  if (variable < self->conserved) {
    fl_exact_evaluate(&self->exact, variable, count, x, out);
    return;
  }
  for (int i = 0; i < self->conserved; i++)
    fl_exact_evaluate(&self->exact, i, count, x, u + (size_t)i * count);
  fl_expression_evaluate(self->further[variable], &(fl_points){.count = count, .u = u, .x = x}, out);
}

/* Between the nodes, a further variable follows from the conserved ones at the same point. One that involves
 * the bottom is interpolated instead: the solver knows the bottom only at the nodes, and a lake at rest must
 * look flat. */
static bool follows_from_conserved(const field_reader *self, field_quantity quantity) {
  return quantity.kind == FIELD_VARIABLE && quantity.index >= self->conserved &&
         !(fl_expression_variables(self->further[quantity.index]) & (FL_USES_X | FL_USES_Y));
}

bool field_read(field_reader *self, field_quantity quantity, size_t frame, size_t first, size_t count,
                double *out) {
  if (quantity.kind == FIELD_EXACT) {
    read_exact(self, quantity.index, first, count, out);
    return true;
  }
  if (!follows_from_conserved(self, quantity))
    return sample(&(selection){self, quantity, frame}, false, first, count, out);
  double *u = self->at_points->u;
  for (int i = 0; i < self->conserved; i++)
    if (!sample(&(selection){self, {FIELD_VARIABLE, i}, frame}, false, first, count, u + (size_t)i * count))
      return false;
  fl_expression_evaluate(self->further[quantity.index], &(fl_points){.count = count, .u = u}, out);
  return true;
}

/* ---- Opening ---- */

static bool prepare_expressions(field_reader *self) {
  self->at_nodes = malloc(sizeof *self->at_nodes);
  self->at_points = malloc(sizeof *self->at_points);
  for (int variable = self->conserved; variable < fl_problem_all_variables(self->problem); variable++) {
    fl_error error;
    self->further[variable] = fl_variable_expression(self->problem, variable, &error);
    if (!self->further[variable]) return false;
  }
  return self->at_nodes && self->at_points;
}

static bool prepare_sampling(field_reader *self, const sampling *where) {
  const fl_problem *problem = self->problem;
  size_t nodes = (size_t)problem->space.degree + 1;
  self->side = where->points_per_element ? (size_t)where->points_per_element : nodes;
  self->per_element = problem->axes == 1 ? self->side : self->side * self->side;
  self->grid = where->grid;
  if (where->grid.axes) {
    self->sampler = grid_sampler_new(problem, &where->grid);
    return self->sampler != NULL;
  }
  if (!where->points_per_element) return true;
  self->resampling = calloc(self->side * nodes, sizeof *self->resampling);
  if (self->resampling)
    fl_resampling_matrix(problem->space.basis, problem->space.degree, (int)self->side, self->resampling);
  return self->resampling != NULL;
}

field_reader *field_open(const fl_problem *problem, const source *from, series_id series,
                         const sampling *where) {
  field_reader *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->problem = problem;
  self->source = from;
  self->series = series;
  self->conserved = fl_problem_variables(problem);
  if (prepare_expressions(self) && prepare_sampling(self, where)) return self;
  field_close(self);
  return NULL;
}

void field_close(field_reader *self) {
  if (!self) return;
  for (int variable = 0; variable < MAX_STATE_VARIABLES; variable++)
    fl_expression_free(self->further[variable]);
  for (int i = 0; i < STRIP_COUNT; i++) free(self->strips[i].values);
  grid_sampler_free(self->sampler);
  free(self->resampling);
  free(self->at_nodes);
  free(self->at_points);
  free(self);
}

bool field_use_exact(field_reader *self, double t) {
  return fl_exact_init(&self->exact, self->problem, t);
}

size_t field_points(const field_reader *self) {
  return self->sampler ? self->grid.points[0] * self->grid.points[1]
                       : fl_problem_elements(self->problem) * self->per_element;
}

void field_block_shape(const field_reader *self, size_t shape[FL_MAX_AXES]) {
  shape[0] = self->sampler ? self->grid.points[0] : self->side;
  shape[1] = self->sampler ? self->grid.points[1] : self->per_element / self->side;
}
