/* Chooses steps from an embedded method's error, with the PID controller and the limiter of Ranocha, Dalcin,
 * Parsani and Ketcheson (2021), after Söderlind and Wang (2006). */
#ifndef FL_CONTROLLER_H
#define FL_CONTROLLER_H

#include "core/time/stepper.h"

/* All that it remembers. It is made of doubles, for the checkpoint. */
typedef struct {
  double dt;            /* for the next try; 0 before the first */
  double log_errors[2]; /* of the last two steps that stood, the latest first */
  double ceiling, rise; /* the longest step for now, or 0; and the share by which that grows next */
  double rejections;    /* of the step at hand */
} fl_controller;

/* The norm of the error of the step that has just been taken to `u`, over the tolerance. `slope` is that at
 * u. */
double fl_step_error(const fl_stepper *stepper, const fl_step *step, const double *u, const double *slope);
/* Whether a step of dt with this error stands. Sets the next one to try either way. `order` is the embedded
 * method's, plus 1. */
bool fl_control(fl_controller *controller, const fl_tableau *tableau, int order, double dt, double error);
/* After a step of dt near the stability limit has been rejected. */
void fl_lower_ceiling(fl_controller *controller, double dt);

#endif
