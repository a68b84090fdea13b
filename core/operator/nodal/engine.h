/* The nodal engine, which serves every problem. This header has what a run keeps, for plain code; workspace.h
 * has what a thread needs for a tile, for the vector code beside it. */
#ifndef FL_NODAL_ENGINE_H
#define FL_NODAL_ENGINE_H

#include "core/equations/flux_jump.h"
#include "core/kernels/nodal/grid.h"
#include "core/operator/operator.h"

/* The values of some fl_fields at a set of points, as [field][point][lane]. */
typedef struct {
  double *values; /* NULL if there are no fields */
  size_t stride;  /* in vectors */
} fl_field_values;

/* A program with fields of its own. */
typedef struct {
  fl_program *program; /* NULL if the problem has none */
  fl_fields fields;
  fl_field_values values;
} fl_term_program;

/* A face at which a scalar's flux may jump. */
typedef struct {
  size_t face; /* the index of its vector */
  int lane;
  fl_flux_jump jump;
} fl_jump_face;

/* The faces across x are [row][face][line], and those across y [face][column][line]. Face k lies before block
 * k, and one more follows the last block. Values for pairs of nodes are [pair][block][line]. */
typedef struct {
  fl_field_values at_faces[FL_SIDES]; /* the model's fields, as each side of a face sees them */
  fl_field_values at_pairs, at_subcell_faces;
  fl_term_program boundary[FL_SIDES]; /* its fields are [block across the axis][line] */
  size_t jump_count;
  fl_jump_face *jumps; /* in the order of their faces */
} fl_nodal_axis;

typedef struct fl_nodal {
  fl_nodal_grid grid;
  fl_overintegration *finer; /* or NULL */
  fl_field_values at_nodes, at_volume_points;
  fl_nodal_axis axis[FL_MAX_AXES];
  fl_term_program source, indicator, positive;
  fl_term_program source_rate; /* for cfl; see fl_source_rate_expression. A scalar's also gives the source */
  fl_interval domain;          /* where a scalar's flux and source have values */
  double *alpha;               /* of the subcell limiter, before it is smoothed */
  double indicator_threshold, least_indicated_share;
  double indicator_width; /* see subcell.c; 0 if the mean counts in full */
  double *start_entropy;  /* of a system: each element's at the start of the step, per volume */
  double entropy_offset;
  double *seams; /* see strips.c; NULL in one dimension */
} fl_nodal;

extern const fl_engine FL_EACH_ISA(fl_nodal_engine);

void fl_nodal_init(fl_operator *op, fl_arena *arena);
void fl_nodal_free(fl_nodal *nodal);
/* fields.c: finds the fields' values at all points, and the faces where they jump. */
void fl_sample_fields(fl_operator *op, fl_arena *arena);
void fl_prepare_flux_jumps(fl_operator *op);

/* The longest batch of vectors that a tile gives. */
static inline size_t fl_longest_batch(const fl_nodal_grid *grid, int volume_points) {
  size_t per_block = (size_t)(volume_points > grid->size ? volume_points : grid->size);
  return (grid->tile_blocks * per_block + 2 * (size_t)grid->lines) | 1;
}

/* The vectors of one variable in a row of faces across y. */
static inline size_t fl_face_row_length(const fl_nodal_grid *grid) {
  return (grid->layout.runs[0].blocks * (size_t)grid->lines) | 1;
}

static inline size_t fl_seam_vectors(const fl_nodal_grid *grid) {
  return grid->axes == 2 ? (size_t)((grid->partitions + 2) * (grid->variables + 1)) * fl_face_row_length(grid)
                         : 0;
}

/* An element's share of finite volumes, from the latest `indicate`. */
double fl_element_blending(const fl_operator *op, size_t element);

#endif
