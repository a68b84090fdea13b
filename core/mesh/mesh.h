/* Where the elements and their points are. */
#ifndef FL_MESH_H
#define FL_MESH_H

#include "core/element/quadrature.h"

/* Where a point on an element's edge is taken. A point inside sees its own side of a jump on the edge. */
typedef enum {
  FL_ON_THE_EDGE,
  FL_ONE_ULP_INSIDE,
  FL_CLEARLY_INSIDE /* by more than the round-off of an expression such as abs(x - 0.5) < 0.2 */
} fl_inset;

double fl_axis_width(const fl_axis *axis, size_t element);
double fl_axis_narrowest(const fl_axis *axis);
/* An element's left or right end. */
double fl_element_end(const fl_axis *axis, size_t element, fl_side side, fl_inset inset);
/* The positions of a rule's points in one element. */
void fl_axis_points(const fl_axis *axis, const fl_rule *rule, fl_inset inset, size_t element, double *x);

static inline double fl_axis_end(const fl_axis *axis, fl_side side) {
  return side == FL_LEFT ? axis->left : axis->right;
}

static inline double fl_axis_length(const fl_axis *axis) {
  return axis->right - axis->left;
}

static inline bool fl_axis_is_periodic(const fl_axis *axis) {
  return axis->boundary[FL_LEFT].type == FL_PERIODIC;
}

static inline fl_side fl_other_side(fl_side side) {
  return side == FL_LEFT ? FL_RIGHT : FL_LEFT;
}

/* The domain's length or area. */
double fl_domain_volume(const fl_problem *problem);
bool fl_is_periodic(const fl_problem *problem);
/* An element's index along one axis. */
size_t fl_element_along(const fl_problem *problem, int axis, size_t element);

enum { FL_POINT_BATCH = 256 };

/* Goes through the tensor-product points of a rule, element by element, in batches. */
typedef struct {
  const fl_problem *problem;
  const fl_rule *rule;
  fl_inset inset;
  size_t first, count, end;               /* the batch at hand among all points, and where the walk ends */
  double x[FL_MAX_AXES * FL_POINT_BATCH]; /* [axis][point], without gaps */
  double width[FL_MAX_AXES * FL_POINT_BATCH]; /* of each point's element, likewise */
  double weight[FL_POINT_BATCH];              /* in the integral over the domain */
} fl_point_walk;

/* Over `count` elements from `first` on. */
void fl_start_walk(fl_point_walk *walk, const fl_problem *problem, const fl_rule *rule, fl_inset inset,
                   size_t first, size_t count);
/* False once all points have been visited. */
bool fl_next_points(fl_point_walk *walk);

/* "x = 0.5" or "x = 0.5, y = 1", for a message about point i of a batch. */
fl_name fl_position_text(int axes, const fl_points *points, size_t i, int digits);

#endif
