/* The checks of a typed system share its formulas' values on a sample of the initial data. Each check
 * measures a defect against what round-off could explain, in terms that do not depend on the variables'
 * units, and reports the state where it is largest. A value that is not finite proves nothing, and is passed
 * over. */
#ifndef FL_SLIPS_H
#define FL_SLIPS_H

#include "core/problem/state_sample.h"

/* Added to a margin, since products below it have lost their digits to underflow. */
#define FL_UNDERFLOW_MARGIN 1e-290

typedef double fl_sampled[FL_MOST_SAMPLED_STATES];                   /* a value at each state */
typedef double fl_state_matrix[FL_MAX_VARIABLES * FL_MAX_VARIABLES]; /* n by n, without gaps */

typedef struct {
  const fl_problem *problem;
  int variables;
  fl_state_sample sample;
  fl_points points; /* the sample */
  fl_sampled speed[FL_MAX_AXES];
  fl_sampled jacobian[FL_MAX_AXES][FL_MAX_VARIABLES][FL_MAX_VARIABLES]; /* [axis][of the flux][by] */
  fl_error *slips;
  int slip_count;
} fl_slip_search;

void fl_check_wave_speeds(fl_slip_search *search);
/* True if the problem gives an entropy, and that belongs to the flux. */
bool fl_check_entropy(fl_slip_search *search);
void fl_check_two_point_flux(fl_slip_search *search, bool entropy_belongs);

/* Where the next slip is to be written. */
fl_error *fl_new_slip(fl_slip_search *search);

/* The derivative by a variable. It is NaN if its formula cannot be built. */
void fl_evaluate_derivative(const fl_expression *formula, int by, const fl_points *points, double *values);

/* The real and imaginary parts of a matrix's eigenvalues. False if they cannot be found. */
bool fl_eigenvalues(int n, const fl_state_matrix matrix, double *real, double *imaginary);

typedef struct {
  char text[256];
} fl_state_text;

/* "rho = 1, m = 0" for point i, cut short after about `room` characters. */
fl_state_text fl_describe_state(const fl_problem *problem, const double *u, size_t count, size_t i,
                                size_t room);
/* "x = 0.5, where rho = 1, m = 0" for one of the sample's states. */
fl_state_text fl_describe_sample(const fl_slip_search *search, size_t state);
/* " along x" or " along y"; nothing in one dimension. */
const char *fl_along_axis(const fl_problem *problem, int axis);

#endif
