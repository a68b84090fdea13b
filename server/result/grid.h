/* An even grid over a part of the domain, whose points are the centres of its cells, and the evaluation of
 * elements' polynomials there. Points are numbered with x running fastest. */
#ifndef RESULT_GRID_H
#define RESULT_GRID_H

#include "server/base/buffer.h"
#include "server/result/series.h"

enum { MAX_GRID_SIDE = 16384, MAX_GRID_POINTS = 1 << 24 };

typedef struct {
  int axes;                   /* 0: no grid */
  size_t points[FL_MAX_AXES]; /* 1 along an axis that the problem lacks */
  double window[FL_MAX_AXES][FL_SIDES];
} even_grid;

/* A grid over the whole domain. */
even_grid grid_over(const fl_problem *problem, const size_t points[FL_MAX_AXES]);
/* One coordinate of `count` points from `first` on. */
void grid_positions(const even_grid *grid, int axis, size_t first, size_t count, double *x);
void grid_write_json(buffer *out, const even_grid *grid);

/* One quantity at the nodes. `read` is asked for whole elements, and for at most MOST_NODES_READ nodes. */
typedef struct {
  bool (*read)(const void *context, size_t first_element, size_t elements, double *values);
  const void *context;
} nodal_reader;

enum { MOST_NODES_READ = 4096 };

/* The nodal values of one quantity in the elements under one row of the grid. The rows above it mostly cross
 * the same elements. Starts as {0}. */
typedef struct {
  double *values;
  bool is_loaded;
  size_t element_row;
} element_strip;

typedef struct grid_sampler grid_sampler;

grid_sampler *grid_sampler_new(const fl_problem *problem, const even_grid *grid);
void grid_sampler_free(grid_sampler *self);
/* The quantity at `count` points from `first` on. */
bool grid_sample(const grid_sampler *self, const nodal_reader *reader, element_strip *strip, size_t first,
                 size_t count, double *out);

#endif
