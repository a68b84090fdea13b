#ifndef RESULT_THIN_H
#define RESULT_THIN_H

#include "server/result/view.h"

/* Chooses `count` rows of the first frame, at least 2 and fewer than it has: the first, the last, the
 * extremes of each column from `first_watched` on in as many stretches as there is room for, and evenly
 * spaced ones for the rest. Returns their increasing indices as a new array, or NULL. */
size_t *thin(const view *table, int first_watched, size_t count);

#endif
