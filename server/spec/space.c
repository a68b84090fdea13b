/* The `space` part. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <float.h>
#include <math.h>

/* The closest nodes are about width / (p + 1)^2 apart. */
static bool too_narrow(double width, double far_end, int degree) {
  return width < 4 * DBL_EPSILON * far_end * (degree + 1) * (degree + 1);
}

static bool read_count(const section *space, fl_problem *problem, const soundness *sound) {
  double elements = 1, modes = problem->space.degree + 1;
  range allowed = {1, FL_MAX_UNKNOWNS, .whole = true, .alternative = "space.edges in its place"};
  if (!read_number(space, "elements", &allowed, NAN, &elements)) return false;
  if (elements * modes > FL_MAX_UNKNOWNS)
    return section_fault(space, "elements",
                         "%.0f elements of degree %d are %.0f unknowns; the limit is 50 million", elements,
                         problem->space.degree, elements * modes);
  problem->space.elements = (size_t)elements;
  double width = (problem->right - problem->left) / elements;
  double far_end = fmax(fabs(problem->left), fabs(problem->right));
  if (sound->domain && too_narrow(width, far_end, problem->space.degree))
    return section_fault(
        space, "elements",
        "elements of width %.3g near x = %.3g are too narrow for double precision; use fewer, or "
        "move the domain towards 0",
        width, far_end);
  return true;
}

static bool read_edges(const section *space, fl_problem *problem, const soundness *sound) {
  _Static_assert(MAX_LISTED_ELEMENTS * (FL_MAX_DEGREE + 1) <= FL_MAX_UNKNOWNS,
                 "edges need no limit on unknowns");
  size_t count = 0;
  bool alone = section_forbid(space, "elements", "space.edges sets the elements; give one of the two");
  double *edges = problem->space.edges =
      read_numbers(space, "edges", &any_number, 2, MAX_LISTED_ELEMENTS + 1, &count);
  if (!edges || !check_increasing(space, "edges", edges, count) || !sound->domain) return false;
  if (fmax(fabs(edges[0] - problem->left), fabs(edges[count - 1] - problem->right)) > rounding_slack(problem))
    return section_fault(space, "edges",
                         "run from %s to %s; expected them to start and end with the domain, [%s, %s]",
                         number_text(edges[0]).text, number_text(edges[count - 1]).text,
                         number_text(problem->left).text, number_text(problem->right).text);
  edges[0] = problem->left;
  edges[count - 1] = problem->right;
  problem->space.elements = count - 1;
  for (size_t i = 1; i < count; i++) {
    double width = edges[i] - edges[i - 1];
    if (width < 1e-100 || too_narrow(width, fabs(edges[i]), problem->space.degree))
      return fault(space->faults, pointer_index(pointer_key(space->at.text, "edges").text, i).text,
                   "found %s, only %.3g after the edge before; that is too narrow for double precision",
                   number_text(edges[i]).text, width);
  }
  return alone;
}

static bool read_mesh(const section *space, fl_problem *problem, const soundness *sound) {
  double degree = 0;
  bool usable = read_number(space, "degree", &(range){0, FL_MAX_DEGREE, .whole = true}, NAN, &degree);
  problem->space.degree = (int)degree;
  problem->space.elements = 1;
  return (section_get(space, "edges") ? read_edges : read_count)(space, problem, sound) && usable;
}

void read_space(const section *root, fl_problem *problem, soundness *sound) {
  section space =
      section_open(root, "space", NAMES("elements", "edges", "degree", "basis", "flux", "form"), REQUIRED);
  bool advection = problem->equation.type == &fl_advection, burgers = problem->equation.type == &fl_burgers;
  bool mesh = read_mesh(&space, problem, sound);
  int basis = read_choice(&space, "basis", NAMES("gauss", "lobatto", "legendre"), FL_GAUSS);
  int flux = read_choice(&space, "flux", NAMES("upwind", "llf", "central", "godunov", "ec"),
                         advection ? FL_UPWIND : FL_LLF);
  int form = read_choice(&space, "form", NAMES("divergence", "split"), burgers ? FL_SPLIT : FL_DIVERGENCE);
  if (flux == FL_UPWIND && !advection)
    section_fault(&space, "flux",
                  "found \"upwind\", which is for advection only; \"godunov\" upwinds any equation");
  if (form == FL_SPLIT && problem->equation.type == &fl_scalar && basis != FL_LOBATTO && basis != NO_CHOICE)
    section_fault(
        &space, "form",
        "found \"split\", which for a typed flux is flux differencing and needs nodes on the elements' "
        "ends; set space.basis to \"lobatto\", or space.form to \"divergence\"");

  problem->space.basis = basis == NO_CHOICE ? FL_GAUSS : (fl_basis)basis;
  problem->space.flux = flux == NO_CHOICE ? FL_LLF : (fl_flux)flux;
  problem->space.form = form == FL_SPLIT ? FL_SPLIT : FL_DIVERGENCE;
  sound->basis = basis != NO_CHOICE;
  sound->space = mesh && sound->basis;
}
