/* The eigenvalues of the flux's Jacobian must be real, and `speed` must bound them. As in the solver, its
 * sign does not count. */
#include "core/problem/slips.h"

#include <math.h>

#define TOLERANCE 1e-6     /* as a share of the spectral radius */
#define PERTURBATION 1e-11 /* far above the round-off of the Jacobian's entries */

/* In the plane, a system can be hyperbolic along both axes and not between them. */
static const struct {
  double x, y;
  const char *name;
} directions[] = {{1, 0, " along x"},
                  {0, 1, " along y"},
                  {M_SQRT1_2, M_SQRT1_2, " along (1, 1)"},
                  {M_SQRT1_2, -M_SQRT1_2, " along (1, -1)"}};

typedef struct {
  fl_state_matrix matrix;
  double real[FL_MAX_VARIABLES], imaginary[FL_MAX_VARIABLES], radius;
  int least_real; /* the eigenvalue with the largest imaginary part */
} spectrum;

typedef struct {
  double share; /* the defect over the spectral radius; 0 if there is none */
  size_t state;
  int direction;
  double real, imaginary;
} finding;

static bool find_spectrum(const fl_slip_search *search, int direction, size_t state, spectrum *waves) {
  const int n = search->variables;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      waves->matrix[i * n + j] = directions[direction].x * search->jacobian[0][i][j][state] +
                                 directions[direction].y * search->jacobian[1][i][j][state];
  if (!fl_eigenvalues(n, waves->matrix, waves->real, waves->imaginary)) return false;
  waves->radius = 0;
  waves->least_real = 0;
  for (int i = 0; i < n; i++) {
    waves->radius = fmax(waves->radius, hypot(waves->real[i], waves->imaginary[i]));
    if (waves->imaginary[i] > waves->imaginary[waves->least_real]) waves->least_real = i;
  }
  return waves->radius > FL_UNDERFLOW_MARGIN;
}

/* Round-off moves an eigenvalue that is repeated k times by up to its k-th root, also off the real axis. This
 * is how far the eigenvalues move when the entries change by much more than that, in an irregular pattern. */
static double uncertainty(int n, const spectrum *waves) {
  fl_state_matrix changed;
  double real[FL_MAX_VARIABLES], imaginary[FL_MAX_VARIABLES], furthest = 0;
  for (int i = 0; i < n * n; i++) changed[i] = waves->matrix[i] * (1 + PERTURBATION * sin((i + 1) * (i + 1)));
  if (!fl_eigenvalues(n, changed, real, imaginary)) return INFINITY;
  for (int i = 0; i < n; i++) {
    double nearest = INFINITY;
    for (int j = 0; j < n; j++)
      nearest = fmin(nearest, hypot(real[i] - waves->real[j], imaginary[i] - waves->imaginary[j]));
    furthest = fmax(furthest, nearest);
  }
  return furthest;
}

static bool is_certain(int n, const spectrum *waves, double defect) {
  return defect > TOLERANCE * waves->radius && defect > uncertainty(n, waves);
}

void fl_check_wave_speeds(fl_slip_search *search) {
  const fl_problem *problem = search->problem;
  const int n = search->variables, direction_count = problem->axes == 1 ? 1 : FL_COUNT(directions);
  finding not_real = {0}, too_fast = {0};
  for (int direction = 0; direction < direction_count; direction++) {
    for (size_t state = 0; state < search->points.count; state++) {
      spectrum waves = {0};
      if (!find_spectrum(search, direction, state, &waves)) continue;
      double imaginary = waves.imaginary[waves.least_real];
      if (is_certain(n, &waves, imaginary)) {
        if (imaginary / waves.radius > not_real.share)
          not_real =
              (finding){imaginary / waves.radius, state, direction, waves.real[waves.least_real], imaginary};
      } else if (direction < problem->axes) {
        double speed = fabs(search->speed[direction][state]);
        double shortfall = isnan(speed) ? INFINITY : waves.radius - speed;
        if (shortfall / waves.radius > too_fast.share && is_certain(n, &waves, shortfall))
          too_fast = (finding){shortfall / waves.radius, state, direction, waves.radius, 0};
      }
    }
  }
  if (not_real.share > 0)
    fl_fail(
        fl_new_slip(search),
        "the system is not hyperbolic, so its solution may grow without bound as the mesh is refined: the "
        "Jacobian of the flux%s has the complex eigenvalues %.6g +/- %.6gi at %s",
        problem->axes == 1 ? "" : directions[not_real.direction].name, not_real.real + 0.0,
        not_real.imaginary, fl_describe_sample(search, not_real.state).text);
  double speed = fabs(search->speed[too_fast.direction][too_fast.state]);
  if (too_fast.share > 0)
    fl_fail(fl_new_slip(search),
            "the speed%s is no bound on the wave speeds, so the run may be unstable: it is %.7g, but the "
            "spectral "
            "radius of the flux's Jacobian is %.7g at %s",
            fl_along_axis(problem, too_fast.direction), speed, too_fast.real,
            fl_describe_sample(search, too_fast.state).text);
}
