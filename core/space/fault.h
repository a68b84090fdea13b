/* Says which typed expression has no finite value, and where. The first finding goes to the operator's
 * `fault`. A state that has blown up is no expression's fault: that is left to end as a divergence. */
#ifndef FL_FAULT_H
#define FL_FAULT_H

#include "core/space/operator.h"

/* For an element whose slope is not finite; `outer` are its neighbours' traces, [side][variable]. */
void fl_blame_element(const fl_operator *op, const double *array, size_t element, const double *outer,
                      double t);
/* For a point where the wave speed is not finite. */
void fl_blame_speed(const fl_operator *op, double u, double x, double t);
void fl_blame_boundary(const fl_operator *op, int variable, fl_side side, double t);

#endif
