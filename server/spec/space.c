/* The scheme in the `space` part: the basis, the numerical fluxes and the form. */
#include "server/spec/parts.h"

section open_space(const section *root) {
  return section_open(root, "space",
                      NAMES("elements", "edges", "degree", "basis", "flux", "form", "volume_flux"), REQUIRED);
}

static bool is_in(unsigned fluxes, int flux) {
  return fluxes >> flux & 1;
}

static bool has_flux(const fl_equation *type, int flux) {
  return is_in(type->fluxes, flux);
}

static bool lacks_two_point_flux(const fl_problem *problem) {
  const fl_equation *type = problem->equation.type;
  return type->is_typed && type->is_system && !problem->equation.two_point_flux[0][0];
}

static int read_basis(const section *space, fl_problem *problem) {
  bool is_system = problem->equation.type->is_system;
  int basis =
      read_choice(space, "basis", NAMES("gauss", "lobatto", "legendre"), is_system ? FL_LOBATTO : FL_GAUSS);
  if (basis == FL_LEGENDRE && !is_scalar_on_a_line(problem)) {
    section_fault(space, "basis",
                  "found \"legendre\", which is for scalar equations in one dimension; \"gauss\" is nearest "
                  "to it, and \"lobatto\" works too");
    return NO_CHOICE;
  }
  if (basis == FL_GAUSS && problem->equation.bottom) {
    section_fault(
        space, "basis",
        "found \"gauss\", but a bottom needs \"lobatto\" and the form \"split\", which keep a lake at "
        "rest; use those, or leave the bottom out");
    return NO_CHOICE;
  }
  return basis;
}

/* One of the fluxes in the set `allowed`. A flux that belongs elsewhere is told from a misspelt one. */
static int read_flux(const section *space, const char *key, const fl_equation *type, unsigned allowed,
                     int usual) {
  const char *names[FL_FLUX_KINDS + 1] = {0};
  int kinds[FL_FLUX_KINDS], count = 0;
  for (int kind = 0; kind < FL_FLUX_KINDS; kind++) {
    if (!is_in(allowed, kind)) continue;
    kinds[count] = kind;
    names[count++] = fl_flux_names[kind];
  }
  int given = match_choice(section_get(space, key), fl_flux_names);
  if (given == NO_CHOICE || is_in(allowed, given)) {
    int choice = read_choice(space, key, names, match_name(fl_flux_names[usual], names));
    return choice == NO_CHOICE ? NO_CHOICE : kinds[choice];
  }
  if (has_flux(type, given))
    section_fault(space, key, "found \"%s\", which is for space.flux; within elements, %s takes %s",
                  fl_flux_names[given], type->name, list_names(names, "or").text);
  else if (given == FL_UPWIND && is_in(allowed, FL_GODUNOV))
    section_fault(space, key,
                  "found \"upwind\", which is for advection only; \"godunov\" upwinds any equation");
  else
    section_fault(space, key, "found \"%s\", which is for %s only; %s takes %s", fl_flux_names[given],
                  equations_with(has_flux, given).text, type->name, list_names(names, "or").text);
  return NO_CHOICE;
}

static int read_surface_flux(const section *space, const fl_problem *problem, const soundness *sound) {
  const fl_equation *type = problem->equation.type;
  int flux = read_flux(space, "flux", type, type->fluxes, has_flux(type, FL_UPWIND) ? FL_UPWIND : FL_LLF);
  if (flux != FL_EC || !sound->equation || !lacks_two_point_flux(problem)) return flux;
  section_fault(
      space, "flux",
      "found \"ec\", which for a typed system is its equation.two_point_flux; give that, or use \"llf\"");
  return NO_CHOICE;
}

static fl_form usual_form(const fl_problem *problem, int basis) {
  const fl_equation *type = problem->equation.type;
  bool is_split = type->is_system ? basis != FL_GAUSS && !lacks_two_point_flux(problem) : type == &fl_burgers;
  return is_split ? FL_SPLIT : FL_DIVERGENCE;
}

static bool check_form(const section *space, const fl_problem *problem, const soundness *sound, int basis,
                       int form) {
  const fl_equation *type = problem->equation.type;
  if (form == FL_DIVERGENCE && problem->equation.bottom)
    return section_fault(
        space, "form",
        "found \"divergence\", but a bottom needs \"split\" and the basis \"lobatto\", which keep "
        "a lake at rest; use those, or leave the bottom out");
  if (form != FL_SPLIT) return true;
  if (sound->equation && lacks_two_point_flux(problem))
    return section_fault(
        space, "form",
        "found \"split\", which needs equation.two_point_flux; give that, or use \"divergence\"");
  bool splits_in_any_basis = type == &fl_advection || type == &fl_burgers;
  return splits_in_any_basis || basis == FL_LOBATTO || basis == NO_CHOICE ||
         section_fault(space, "form",
                       "found \"split\", which for %s is flux differencing and needs nodes on the elements' "
                       "ends; set space.basis to \"lobatto\", or space.form to \"divergence\"",
                       type->is_system ? "a system" : "this flux");
}

static void read_volume_flux(const section *space, fl_problem *problem, const soundness *sound, int form) {
  const fl_equation *type = problem->equation.type;
  int flux = NO_CHOICE;
  if (type->is_system && form != FL_DIVERGENCE)
    flux = read_flux(space, "volume_flux", type, type->volume_fluxes, FL_EC);
  else if (type->is_system && (sound->equation || section_get(space, "form")))
    section_forbid(space, "volume_flux",
                   lacks_two_point_flux(problem)
                       ? "only the form \"split\" has one, and that needs equation.two_point_flux"
                       : "only the form \"split\" has one, on \"lobatto\" nodes");
  else if (!type->is_system && sound->type)
    section_forbid(space, "volume_flux", "a scalar's split form always takes the flux that conserves energy");
  problem->space.volume_flux = flux == NO_CHOICE ? FL_EC : (fl_flux)flux;
}

void read_scheme(const section *space, fl_problem *problem, soundness *sound) {
  int basis = read_basis(space, problem);
  int flux = sound->variables || sound->type ? read_surface_flux(space, problem, sound) : NO_CHOICE;
  int form = read_choice(space, "form", NAMES("divergence", "split"), usual_form(problem, basis));
  if (!check_form(space, problem, sound, basis, form)) form = NO_CHOICE;
  read_volume_flux(space, problem, sound, form);

  problem->space.basis = basis == NO_CHOICE ? FL_GAUSS : (fl_basis)basis;
  problem->space.flux = flux == NO_CHOICE ? FL_LLF : (fl_flux)flux;
  problem->space.form = form == FL_SPLIT ? FL_SPLIT : FL_DIVERGENCE;
  /* The default basis depends on the equation. */
  sound->basis = basis != NO_CHOICE && (sound->type || sound->variables || section_get(space, "basis"));
  sound->space = sound->mesh && sound->basis;
}
