/* A part of a result as a table that is read in pieces, so that no part is ever in memory whole.
 *
 *   history     its columns
 *   state       x, u and perhaps exact
 *   snapshots   t, x, u: one frame of rows per snapshot */
#ifndef RESULT_VIEW_H
#define RESULT_VIEW_H

#include "core/fluxlab.h"
#include "server/result/series.h"

enum { VIEW_BATCH = 4096, MAX_POINTS_PER_ELEMENT = 1000, MAX_THINNED_ROWS = 1000000 };

typedef enum { PART_HISTORY, PART_STATE, PART_SNAPSHOTS } part_id;

extern const char *const part_names[]; /* NULL-terminated */

typedef struct {
  part_id part;
  double from, to;        /* times; positions for the state */
  size_t max_points;      /* 0: all rows */
  int points_per_element; /* 0: the nodes */
  long snapshot;          /* shown in place of the state, or -1 */
  bool exact;             /* adds the exact solution to the state, where it is known */
} view_options;

view_options whole_part(part_id part);

typedef struct {
  const fl_problem *problem;
  const source *source;
  part_id part;
  int columns;
  const char *names[FL_COLUMNS];
  size_t frames, rows; /* rows in each frame */
  double t;            /* of a state */

  int ids[FL_COLUMNS];
  series_id series;
  size_t first_frame, first_row;
  size_t *selection; /* of thinned rows, counted from first_row */
  int points;        /* per element */
  double *resampling;
  fl_exact exact;
} view;

/* Those that are there in full. */
size_t snapshots_in(const source *from, const fl_problem *problem);

/* `t` is the time of the final state. The view must be closed either way. */
bool view_open(view *table, const fl_problem *problem, const source *from, double t,
               const view_options *options);
void view_close(view *table);
/* Rows are counted through all frames. `count` is at most VIEW_BATCH. */
bool view_read(const view *table, int column, size_t first, size_t count, double *out);

#endif
