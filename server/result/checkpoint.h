#ifndef RESULT_CHECKPOINT_H
#define RESULT_CHECKPOINT_H

#include "server/result/series.h"

/* All that a run needs to go on. Its series are cut back to these lengths first; no chunk spans such a cut.
 */
typedef struct {
  size_t history_rows, snapshots, snapshot_values;
  double solve_seconds;
  size_t length;
  double solver[];
} checkpoint;

#endif
