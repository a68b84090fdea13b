/* How fast a state's waves are, and the step that cfl makes of that. */
#ifndef FL_WAVES_H
#define FL_WAVES_H

#include "core/space/operator.h"

/* Over the nodes. */
typedef struct {
  double speed, crossing_rate; /* the largest |f'| and |f'| / width */
  double min, max;             /* of the first variable */
  double narrowest;            /* width */
} fl_waves;

/* To start from. */
fl_waves fl_no_waves(void);
void fl_include_node(fl_waves *waves, double u, double speed, double width);
fl_waves fl_find_waves(const fl_operator *op, const double *u, double t);

/* The largest |f'| that a step can meet: between the nodes' values, or brought by a boundary or the source.
 * A system gets that of its nodes. */
double fl_speed_ahead(const fl_physics *physics, const fl_waves *waves, double t, double dt);
double fl_cfl_step(const fl_physics *physics, const fl_waves *waves, double t);

#endif
