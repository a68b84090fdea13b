/* Reads a state or snapshots at the nodes, at evenly spaced points in each element, or on a grid. Only the
 * conserved variables are stored; the further ones are computed here. */
#ifndef RESULT_FIELD_H
#define RESULT_FIELD_H

#include "server/result/grid.h"

enum { FIELD_BATCH = MOST_NODES_READ }; /* points in one read, and in one element */

typedef enum {
  FIELD_POSITION, /* along the axis `index` */
  FIELD_VARIABLE, /* `index` counts the conserved variables, and then the further ones */
  FIELD_EXACT,    /* the same */
  FIELD_BOTTOM,
  FIELD_BLENDING,
} field_kind;

typedef struct {
  field_kind kind;
  int index;
} field_quantity;

/* With neither, the nodes. */
typedef struct {
  int points_per_element; /* along each axis */
  even_grid grid;
} sampling;

typedef struct field_reader field_reader;

/* `series` is SERIES_STATE or SERIES_SNAPSHOTS. NULL without memory. */
field_reader *field_open(const fl_problem *problem, const source *from, series_id series,
                         const sampling *where);
void field_close(field_reader *self);

/* Allows reading FIELD_EXACT. False if the exact solution is not known at t. */
bool field_use_exact(field_reader *self, double t);
/* The number of points in a frame, which is a state or one snapshot. */
size_t field_points(const field_reader *self);
/* The points come in blocks, each a tensor product of `shape` points: one per element, or the whole grid. */
void field_block_shape(const field_reader *self, size_t shape[FL_MAX_AXES]);
bool field_read(field_reader *self, field_quantity quantity, size_t frame, size_t first, size_t count,
                double *out);

#endif
