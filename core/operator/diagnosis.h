/* Says why a state gave a value that is not finite: which variable is not positive or which expression has no
 * value, and where. */
#ifndef FL_DIAGNOSIS_H
#define FL_DIAGNOSIS_H

#include "core/operator/operator.h"

/* For an operator that has halted on an undefined state. Writes a sentence without its full stop. It finds no
 * cause if the state has blown up, which is no expression's fault. */
fl_cause fl_diagnose(fl_operator *op, fl_error *report);

#endif
