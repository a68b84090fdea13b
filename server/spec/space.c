/* The `space` part. */
#include "server/spec/parts.h"

#include <float.h>
#include <math.h>

static bool read_mesh(const section *space, fl_problem *problem, const soundness *sound) {
  double elements = 1, degree = 0;
  bool usable = read_number(space, "elements", &(range){1, FL_MAX_UNKNOWNS, .whole = true}, NAN, &elements);
  usable &= read_number(space, "degree", &(range){0, FL_MAX_DEGREE, .whole = true}, NAN, &degree);
  if (elements * (degree + 1) > FL_MAX_UNKNOWNS)
    return section_fault(space, "elements",
                         "%.0f elements of degree %.0f are %.0f unknowns; the limit is 50 million", elements,
                         degree, elements * (degree + 1));
  problem->space.elements = (size_t)elements;
  problem->space.degree = (int)degree;

  /* The closest nodes are about width / (p + 1)^2 apart. */
  double width = (problem->right - problem->left) / elements,
         far_end = fmax(fabs(problem->left), fabs(problem->right));
  if (usable && sound->domain && width < 4 * DBL_EPSILON * far_end * (degree + 1) * (degree + 1))
    return section_fault(
        space, "elements",
        "elements of width %.3g near x = %.3g are too narrow for double precision; use fewer, or move "
        "the domain towards 0",
        width, far_end);
  return usable;
}

void read_space(const section *root, fl_problem *problem, soundness *sound) {
  section space = section_open(root, "space", NAMES("elements", "degree", "basis", "flux", "form"), REQUIRED);
  bool advection = problem->equation.type == FL_ADVECTION, burgers = problem->equation.type == FL_BURGERS;
  bool mesh = read_mesh(&space, problem, sound);
  int basis = read_choice(&space, "basis", NAMES("gauss", "lobatto", "legendre"), FL_GAUSS);
  int flux = read_choice(&space, "flux", NAMES("upwind", "llf", "central", "godunov", "ec"),
                         advection ? FL_UPWIND : FL_LLF);
  int form = read_choice(&space, "form", NAMES("divergence", "split"), burgers ? FL_SPLIT : FL_DIVERGENCE);
  if (flux == FL_UPWIND && !advection)
    section_fault(&space, "flux",
                  "found \"upwind\", which is for advection only; \"godunov\" upwinds any equation");

  problem->space.basis = basis == NO_CHOICE ? FL_GAUSS : (fl_basis)basis;
  problem->space.flux = flux == NO_CHOICE ? FL_LLF : (fl_flux)flux;
  problem->space.form = form == FL_SPLIT ? FL_SPLIT : FL_DIVERGENCE;
  sound->space = mesh && basis != NO_CHOICE;
}
