/* A part of a result as a table that is read in pieces, so that no part is ever in memory whole.
 *
 *   history     its columns
 *   state       the position and the variables; on request the exact solution, the bottom and the blending
 *   snapshots   t, and then the same: one frame of rows per snapshot */
#ifndef RESULT_VIEW_H
#define RESULT_VIEW_H

#include "server/result/field.h"
#include "server/spec/saved_state.h"

enum {
  VIEW_BATCH = FIELD_BATCH,
  MAX_POINTS_PER_ELEMENT = 1000,
  MAX_POINTS_PER_SIDE = 64, /* of an element in the plane */
  MAX_THINNED_ROWS = 1000000
};

typedef enum { PART_HISTORY, PART_STATE, PART_SNAPSHOTS } part_id;

extern const char *const part_names[]; /* NULL-terminated */
extern const char *const axis_names[FL_MAX_AXES];

/* Indices among all variables. */
typedef struct {
  int count;
  int index[MAX_STATE_VARIABLES];
} variable_choice;

variable_choice all_variables(const fl_problem *problem);

typedef struct {
  part_id part;
  double from, to;   /* times; positions for a state in one dimension */
  size_t max_points; /* 0: all rows */
  sampling where;
  long snapshot; /* shown in place of the state, or -1 */
  variable_choice variables;
  bool positions;
  bool exact, bottom, blending; /* each is added where the job has it */
} view_options;

view_options whole_part(const fl_problem *problem, part_id part);

typedef struct {
  fl_name name; /* in CSV and npy */
  bool is_snapshot_time;
  field_quantity quantity; /* of the other columns of a state or snapshots */
} view_column;

typedef struct {
  const fl_problem *problem;
  const source *source;
  view_options options;
  int column_count;
  view_column *columns;
  size_t frames, rows; /* rows in each frame */
  double t;            /* of a state */

  field_reader *field;
  size_t first_frame, first_row;
  size_t *selection; /* of thinned rows, counted from first_row */
} view;

/* Those that are there in full. */
size_t snapshots_in(const source *from, const fl_problem *problem);

/* `t` is the time of the final state. The view must be closed either way. */
bool view_open(view *table, const fl_problem *problem, const source *from, double t,
               const view_options *options);
void view_close(view *table);
/* Whether a state or snapshots have all of their points, and have not been cut or thinned. */
bool view_is_uncut(const view *table);
/* Rows are counted through all frames. `count` is at most VIEW_BATCH. */
bool view_read(const view *table, int column, size_t first, size_t count, double *out);

#endif
