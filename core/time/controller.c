#include "core/time/controller.h"

#include <float.h>

/* A step stands unless the next would have to be shorter than this share of it. */
#define LEAST_FACTOR 0.81
/* After a step without a finite result. It is uneven, because the estimate of bs3 vanishes where dt times a
 * rate of decay is exactly 1, and round numbers should not lead there. */
#define AFTER_FAILURE 0.23

/* Below the stability limit the error is tiny, and above it explodes. On a nonlinear problem the PID
 * controller alone then overshoots again and again. So a rejection lowers a ceiling on the steps, which rises
 * slowly at first, and ever faster while it holds them back. */
#define CEILING_DROP 0.86
#define FIRST_RISE 0.001
#define RISE_GROWTH 1.03

void fl_lower_ceiling(fl_controller *controller, double dt) {
  if (controller->rejections > 1) return;
  controller->ceiling = CEILING_DROP * (controller->ceiling > 0 ? fmin(controller->ceiling, 1.25 * dt) : dt);
  controller->rise = FIRST_RISE;
}

static double under_ceiling(fl_controller *controller, double dt) {
  const double ceiling = controller->ceiling;
  if (ceiling == 0 || dt <= ceiling) return dt;
  controller->ceiling *= 1 + controller->rise;
  controller->rise *= RISE_GROWTH;
  return ceiling;
}

/* An error that has exploded overstates how much shorter the step must be, so the first cut is at most half.
 */
static bool reject(fl_controller *controller, double dt, double factor) {
  controller->dt = dt * (controller->rejections++ == 0 ? fmax(factor, 0.47) : factor);
  return false;
}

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
  if (!isfinite(error)) return reject(controller, dt, AFTER_FAILURE);
  const double *beta = tableau->controller[0] != 0 ? tableau->controller : usual,
               log_error = log(fmax(error, DBL_EPSILON));
  const double exponent =
      beta[0] * log_error + beta[1] * controller->log_errors[0] + beta[2] * controller->log_errors[1];
  const double factor = 1 + atan(exp(-exponent / order) - 1);
  /* A tiny error in the step before must not have a good one rejected. */
  if (factor < LEAST_FACTOR && error > 1) return reject(controller, dt, factor);
  controller->rejections = 0;
  /* A step that was cut short, as before a switch, says little about the size that was asked for. */
  if (dt < controller->dt / 2) return true;
  controller->dt = under_ceiling(controller, dt * fmax(factor, LEAST_FACTOR));
  controller->log_errors[1] = controller->log_errors[0];
  controller->log_errors[0] = log_error;
  return true;
}
