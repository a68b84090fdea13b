/* Von Neumann analysis on two periodic elements, which carry the fastest modes. */
#include "core/time/step_limit.h"

#include "core/base/lapack.h"
#include "core/operator/operator.h"
#include "core/time/tableau.h"

#include <complex.h>
#include <math.h>

/* Per step. Euler lets waves grow a little at any step size: that is the subject here, and no mistake. */
#define QUICK_GROWTH 1.1

/* Eigenvalues of the scheme for modes that repeat with the factor `phase`, 1 or -1, from element to element.
 */
static void find_eigenvalues(const fl_problem *problem, double rate, double phase,
                             double complex *eigenvalues) {
  int modes = problem->space.degree + 1, one = 1, work_length = 8 * FL_MAX_MODES, info = 0;
  double matrix[FL_MAX_MODES * FL_MAX_MODES], damping[FL_MAX_MODES], work[8 * FL_MAX_MODES];
  double real[FL_MAX_MODES] = {0}, imaginary[FL_MAX_MODES] = {0};
  const fl_stabilization *stabilization = &problem->stabilization;
  double viscosity = stabilization->type == FL_VISCOSITY ? stabilization->fixed_strength : 0;
  double upwind = problem->space.flux == FL_CENTRAL || problem->space.flux == FL_EC ? 0.5 : 1;
  fl_damping_eigenvalues(problem, damping);

  for (int m = 0; m < modes; m++) {
    double right_flux = upwind + (1 - upwind) * phase * (m % 2 ? -1 : 1); /* of P_m */
    for (int n = 0; n < modes; n++) {
      double inverse_norm = problem->space.basis == FL_LOBATTO && n == modes - 1 && n > 0 ? n : 2 * n + 1;
      double weak = (n > m && (n - m) % 2 ? 2 : 0) - right_flux * (1 - phase * (n % 2 ? -1 : 1));
      matrix[m * modes + n] = rate * inverse_norm * weak - (n == m ? viscosity * damping[n] : 0);
      if (!isfinite(matrix[m * modes + n])) matrix[m * modes + n] = 0;
    }
  }
  dgeev_("N", "N", &modes, matrix, &modes, real, imaginary, NULL, &one, NULL, &one, work, &work_length, &info,
         1, 1);
  for (int n = 0; n < modes; n++) eigenvalues[n] = real[n] + I * imaginary[n];
}

/* Coefficients of the stability polynomial R(z) = 1 + sum z^k b . A^(k-1) 1. */
static void find_polynomial(const fl_tableau *tableau, double *coefficients) {
  double power[FL_MAX_STAGES];
  for (int i = 0; i < tableau->stages; i++) power[i] = 1;
  coefficients[0] = 1;
  for (int k = 1; k <= tableau->stages; k++) {
    coefficients[k] = 0;
    for (int i = tableau->stages - 1; i >= 0; i--) {
      coefficients[k] += tableau->b[i] * power[i];
      power[i] = 0;
      for (int j = 0; j < i; j++) power[i] += tableau->a[i][j] * power[j];
    }
  }
}

static bool grows_quickly(const double *polynomial, int degree, const double complex *eigenvalues, int count,
                          double dt) {
  for (int i = 0; i < count; i++) {
    double complex growth = 0;
    for (int k = degree; k >= 0; k--) growth = growth * dt * eigenvalues[i] + polynomial[k];
    if (creal(growth * conj(growth)) > QUICK_GROWTH * QUICK_GROWTH) return true;
  }
  return false;
}

/* From the matrices' Frobenius norm with orthonormal modes; a test holds it against the eigenvalues. */
static double bound_eigenvalues(const fl_problem *problem, double rate) {
  double modes = problem->space.degree + 1;
  bool viscous = problem->stabilization.type == FL_VISCOSITY && problem->stabilization.strength == FL_FIXED;
  return viscous ? INFINITY : (modes > 1 ? 1.5 : 2) * rate * modes * modes;
}

/* In the whole left half of the disc |z| <= radius, where |1 + z|^2 <= 1 + radius^2. */
static bool is_clearly_stable(const double *polynomial, int degree, double radius) {
  double higher_terms = 0;
  for (int k = degree; k >= 2; k--) higher_terms = higher_terms * radius + fabs(polynomial[k]);
  return hypot(1, radius) + higher_terms * radius * radius < QUICK_GROWTH;
}

double fl_stable_step(const fl_problem *problem, double crossing_rate, double dt) {
  const fl_tableau *tableau = &problem->time.method;
  if (!fl_tableau_is_explicit(tableau)) return INFINITY;
  int modes = problem->space.degree + 1;
  double complex eigenvalues[2 * FL_MAX_MODES];
  double polynomial[FL_MAX_STAGES + 1], radius = 0;
  find_polynomial(tableau, polynomial);
  if (is_clearly_stable(polynomial, tableau->stages, dt * bound_eigenvalues(problem, crossing_rate)))
    return INFINITY;
  find_eigenvalues(problem, crossing_rate, 1, eigenvalues);
  find_eigenvalues(problem, crossing_rate, -1, eigenvalues + modes);
  for (int i = 0; i < 2 * modes; i++) radius = fmax(radius, cabs(eigenvalues[i]));

  /* No consistent method of s stages is stable beyond |z| = 2 s^2. */
  double low = 0, high = 3.0 * tableau->stages * tableau->stages / radius;
  if (!isfinite(high)) return INFINITY;
  for (int halving = 0; halving < 24; halving++) {
    double middle = (low + high) / 2;
    if (grows_quickly(polynomial, tableau->stages, eigenvalues, 2 * modes, middle))
      high = middle;
    else
      low = middle;
  }
  return high;
}
