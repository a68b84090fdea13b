/* Bounds on an expression over a box of arguments, by interval arithmetic. They may be too wide, but apart
 * from round-off they are never too narrow, so they see what lies between any samples. Where the expression
 * has no value, that part of the box is passed over. */
#ifndef FL_ENCLOSE_H
#define FL_ENCLOSE_H

#include "core/expression/program.h"

enum { FL_TIME_AXIS = FL_MAX_AXES, FL_BOX_AXES };

typedef struct {
  fl_interval along[FL_BOX_AXES]; /* x, y and t */
  const fl_interval *state;
} fl_box;

/* Both need `work`, with room for an interval per node. This one leaves each node's bounds there. */
fl_interval fl_enclose(const fl_expression *expression, const fl_box *box, fl_interval *work);

typedef struct {
  double bound;    /* no value is larger */
  double attained; /* the largest that was found, at `place` */
  fl_box place;
} fl_maximum;

/* The largest |value - origin|, by halving the box wherever its bound is well above what has been found. The
 * state's intervals are not divided. */
fl_maximum fl_largest_distance(const fl_expression *expression, double origin, const fl_box *box,
                               fl_interval *work);

#endif
