#include "core/time/controller.h"

#include <float.h>

/* A step stands unless the next would have to be shorter than this share of it. */
#define LEAST_FACTOR 0.81

double fl_step_error(const fl_stepper *stepper, const fl_step *step, const double *u, const double *slope) {
  const fl_tableau *tableau = &stepper->op->problem->time.method;
  fl_term terms[FL_MAX_STAGES + 1];
  int count = 0;
  for (int i = 0; i < tableau->stages; i++)
    if (tableau->b[i] != tableau->b_embedded[i])
      terms[count++] = (fl_term){stepper->increments[i],
                                 (tableau->b[i] - tableau->b_embedded[i]) / stepper->increment_scale, 0};
  terms[count++] = (fl_term){slope, -tableau->b_embedded[tableau->stages] * step->dt, 0};
  return stepper->op->engine->error_norm(stepper->op, &(fl_combination){.count = count, .terms = terms}, u);
}

bool fl_control(fl_controller *controller, const fl_tableau *tableau, int order, double dt, double error) {
  static const double usual[] = {0.6, -0.2, 0};
  if (!isfinite(error)) {
    controller->dt = dt / 4;
    return false;
  }
  const double *beta = tableau->controller[0] != 0 ? tableau->controller : usual,
               log_error = log(fmax(error, DBL_EPSILON));
  const double exponent =
      beta[0] * log_error + beta[1] * controller->log_errors[0] + beta[2] * controller->log_errors[1];
  const double factor = 1 + atan(exp(-exponent / order) - 1);
  /* A tiny error in the step before must not have a good one rejected. */
  const bool stands = factor >= LEAST_FACTOR || error <= 1;
  /* A step that was cut short, as before a switch, says little about the size that was asked for. */
  if (stands && dt < controller->dt / 2) return true;
  controller->dt = dt * (stands ? fmax(factor, LEAST_FACTOR) : factor);
  if (!stands) return false;
  controller->log_errors[1] = controller->log_errors[0];
  controller->log_errors[0] = log_error;
  return true;
}
