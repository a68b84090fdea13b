/* What the two limiters of Zhang and Shu (2010) share: each scales an element about its mean. */
#ifndef FL_SCALING_H
#define FL_SCALING_H

#include "core/operator/nodal/workspace.h"
#include "core/stabilize/stabilizer.h"

typedef struct {
  vec low, high;
} extent;

/* Widens each block's extent by its `count` values. */
INLINE void widen(const workspace *ws, const vec *values, int count, extent *extents) {
  for (size_t block = 0; block < ws->tile.count; block++) {
    extent own = extents[block];
    for (int i = 0; i < count; i++, values++)
      own = (extent){smaller(*values, own.low), larger(*values, own.high)};
    extents[block] = own;
  }
}

INLINE extent *empty_extents(const workspace *ws) {
  extent *extents = (extent *)ws->per_block.first;
  for (size_t block = 0; block < ws->tile.count; block++)
    extents[block] = (extent){splat(INFINITY), splat(-INFINITY)};
  return extents;
}

enum { EXTENT_ROWS = sizeof(extent) / sizeof(vec) };

#endif
