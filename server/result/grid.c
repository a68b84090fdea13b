/* The polynomials are tensor products, so each row of the grid first reduces the elements that it crosses to
 * one line of nodes. A point then costs degree + 1 products. */
#include "server/result/grid.h"

#include "server/base/json.h"

#include <stdlib.h>
#include <string.h>

/* Where the grid's points lie along one axis. */
typedef struct {
  int nodes;
  size_t *element;
  double *weights; /* [point][node]: the Lagrange polynomials of the point's element */
} axis_weights;

struct grid_sampler {
  const fl_problem *problem;
  size_t row_length;
  axis_weights axis[FL_MAX_AXES];
  size_t crossed_count;
  size_t *crossed; /* the elements along x that hold a point, in order */
  size_t *place;   /* for each point along x, its element's index in `crossed` */
};

even_grid grid_over(const fl_problem *problem, const size_t points[FL_MAX_AXES]) {
  even_grid grid = {.axes = problem->axes, .points = {1, 1}};
  for (int axis = 0; axis < problem->axes; axis++) {
    grid.points[axis] = points[axis];
    grid.window[axis][FL_LEFT] = problem->axis[axis].left;
    grid.window[axis][FL_RIGHT] = problem->axis[axis].right;
  }
  return grid;
}

static double cell_centre(const even_grid *grid, int axis, size_t cell) {
  double left = grid->window[axis][FL_LEFT], right = grid->window[axis][FL_RIGHT];
  return left + (right - left) * (((double)cell + 0.5) / (double)grid->points[axis]);
}

void grid_positions(const even_grid *grid, int axis, size_t first, size_t count, double *x) {
  for (size_t i = 0, point = first; i < count; i++, point++)
    x[i] = cell_centre(grid, axis, axis == 0 ? point % grid->points[0] : point / grid->points[0]);
}

void grid_write_json(buffer *out, const even_grid *grid) {
  json_open(out, "grid", "{");
  json_open(out, "points", "[");
  for (int axis = 0; axis < grid->axes; axis++) json_number(out, NULL, (double)grid->points[axis]);
  buffer_add(out, "]");
  json_open(out, "window", "[");
  for (int axis = 0; axis < grid->axes; axis++) {
    json_open(out, NULL, "[");
    json_number(out, NULL, grid->window[axis][FL_LEFT]);
    json_number(out, NULL, grid->window[axis][FL_RIGHT]);
    buffer_add(out, "]");
  }
  buffer_add(out, "]}");
}

/* A node's weight is the value of the polynomial that is 1 there and 0 at the other nodes. `places` are the
 * points' positions within their elements, from 0 to 1. `values` is room for one number per point. */
static void find_weights(axis_weights *along, const fl_problem *problem, size_t points, const double *places,
                         double *values) {
  double unit[FL_MAX_DEGREE + 1] = {0};
  fl_nodal_field polynomial = {.axes = 1,
                               .axis = {{.left = 0, .right = 1, .elements = 1}},
                               .degree = problem->space.degree,
                               .basis = problem->space.basis,
                               .values = unit};
  size_t nodes = (size_t)along->nodes;
  for (size_t node = 0; node < nodes; node++) {
    unit[node] = 1;
    fl_nodal_field_evaluate(&polynomial, points, places, values);
    unit[node] = 0;
    for (size_t point = 0; point < points; point++) along->weights[point * nodes + node] = values[point];
  }
}

/* An axis that the problem lacks has one point, one element and one node. */
static bool weigh_axis(axis_weights *along, const fl_problem *problem, const even_grid *grid, int axis) {
  size_t points = grid->points[axis];
  along->nodes = axis < problem->axes ? problem->space.degree + 1 : 1;
  along->element = calloc(points, sizeof *along->element);
  along->weights = calloc(points * (size_t)along->nodes, sizeof *along->weights);
  if (!along->element || !along->weights) return false;
  if (axis >= problem->axes) return true;
  double *places = calloc(2 * points, sizeof *places);
  if (!places) return false;
  const fl_axis *mesh = &problem->axis[axis];
  for (size_t point = 0; point < points; point++) {
    double x = cell_centre(grid, axis, point);
    size_t element = along->element[point] = fl_axis_element_at(mesh, x);
    double left = fl_axis_edge(mesh, element);
    places[point] = (x - left) / (fl_axis_edge(mesh, element + 1) - left);
  }
  find_weights(along, problem, points, places, places + points);
  free(places);
  return true;
}

grid_sampler *grid_sampler_new(const fl_problem *problem, const even_grid *grid) {
  grid_sampler *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->problem = problem;
  self->row_length = grid->points[0];
  self->crossed = calloc(self->row_length, sizeof *self->crossed);
  self->place = calloc(self->row_length, sizeof *self->place);
  if (!self->crossed || !self->place || !weigh_axis(&self->axis[0], problem, grid, 0) ||
      !weigh_axis(&self->axis[1], problem, grid, 1)) {
    grid_sampler_free(self);
    return NULL;
  }
  const size_t *element = self->axis[0].element;
  for (size_t point = 0; point < self->row_length; point++) {
    if (point == 0 || element[point] != element[point - 1])
      self->crossed[self->crossed_count++] = element[point];
    self->place[point] = self->crossed_count - 1;
  }
  return self;
}

void grid_sampler_free(grid_sampler *self) {
  if (!self) return;
  for (int axis = 0; axis < FL_MAX_AXES; axis++) {
    free(self->axis[axis].element);
    free(self->axis[axis].weights);
  }
  free(self->crossed);
  free(self->place);
  free(self);
}

/* Reads long runs of elements, and keeps those that hold a point. */
static bool load_strip(const grid_sampler *self, const nodal_reader *reader, size_t element_row,
                       element_strip *strip) {
  if (strip->is_loaded && strip->element_row == element_row) return true;
  size_t nodes = fl_problem_nodes_per_element(self->problem);
  size_t row_start = element_row * self->problem->axis[0].elements;
  if (!strip->values) strip->values = calloc(self->crossed_count * nodes, sizeof *strip->values);
  strip->is_loaded = false;
  if (!strip->values) return false;
  for (size_t first = 0, end = 0; first < self->crossed_count; first = end) {
    const size_t *crossed = self->crossed;
    double run[MOST_NODES_READ];
    while (end < self->crossed_count && (crossed[end] - crossed[first] + 1) * nodes <= MOST_NODES_READ) end++;
    if (!reader->read(reader->context, row_start + crossed[first], crossed[end - 1] - crossed[first] + 1,
                      run))
      return false;
    for (size_t i = first; i < end; i++)
      memcpy(strip->values + i * nodes, run + (crossed[i] - crossed[first]) * nodes, nodes * sizeof *run);
  }
  strip->is_loaded = true;
  strip->element_row = element_row;
  return true;
}

static void sample_row(const grid_sampler *self, const element_strip *strip, size_t row, size_t first,
                       size_t count, double *out) {
  const axis_weights *x = &self->axis[0], *y = &self->axis[1];
  const double *y_weights = y->weights + row * (size_t)y->nodes;
  double line[FL_MAX_DEGREE + 1] = {0};
  for (size_t point = first; point < first + count; point++) {
    if (point == first || self->place[point] != self->place[point - 1]) {
      const double *element = strip->values + self->place[point] * (size_t)(x->nodes * y->nodes);
      for (int i = 0; i < x->nodes; i++) line[i] = fl_interpolate(y_weights, y->nodes, element + i, x->nodes);
    }
    *out++ = fl_interpolate(x->weights + point * (size_t)x->nodes, x->nodes, line, 1);
  }
}

bool grid_sample(const grid_sampler *self, const nodal_reader *reader, element_strip *strip, size_t first,
                 size_t count, double *out) {
  while (count > 0) {
    size_t row = first / self->row_length, skipped = first % self->row_length;
    size_t taken = smaller(self->row_length - skipped, count);
    if (!load_strip(self, reader, self->axis[1].element[row], strip)) return false;
    sample_row(self, strip, row, skipped, taken, out);
    out += taken, first += taken, count -= taken;
  }
  return true;
}
