/* Filter, adaptive viscosity and projection on a tile of the nodal engine. With the Legendre coefficients c
 * of the step's result, and Lambda their eigenvalues, each is a curve
 *
 *   filter       c + (exp(-sigma Lambda) - 1) d     with d = c
 *   viscosity    c - sigma Lambda d                 with the coefficients d of the step's start
 *   projection   c - sigma d                        with d = c without its mean
 *
 * This is vector code, compiled per instruction set. */
#ifndef FL_CURVES_H
#define FL_CURVES_H

#include "core/operator/nodal/workspace.h"

/* The curve's rows of the workspace's `per_block`. */
enum { SIGMA_ROW, CHANGE_ROW, FALL_ROW, CURVE_ROWS };

typedef struct {
  workspace *ws;
  const fl_damping *job;
  fl_stabilizer_type type;
  bool is_system;
  bool is_evaluated; /* at the present sigma */
  tile_curve path;
  vec *change, *fall; /* of each block's entropy per volume at its sigma: from 0, and its rate of descent */
} curve;

#define start_curve ISA_NAME(fl_start_curve)
#define find_fall_at_start ISA_NAME(fl_find_fall_at_start)
#define evaluate_curve ISA_NAME(fl_evaluate_curve)
#define direction_size ISA_NAME(fl_direction_size)
#define move_along_curve ISA_NAME(fl_move_along_curve)

void start_curve(curve *c, workspace *ws, const fl_post_step *post);
void find_fall_at_start(const curve *c);
/* Sets `change` and `fall`, and leaves the step's result as it is. */
void evaluate_curve(curve *c);
/* 0 where the curve is a single point. */
vec direction_size(const curve *c, size_t block);
/* Takes the step's result to sigma and books that. This uses up the curve. */
void move_along_curve(const curve *c, fl_step_budget *budget);

#endif
