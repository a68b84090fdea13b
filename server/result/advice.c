#include "server/result/advice.h"

typedef struct {
  const char *items[6];
  int count;
} remedies;

static void offer(remedies *list, bool applies, const char *remedy) {
  if (applies) list->items[list->count++] = remedy;
}

static void write_remedies(buffer *out, const remedies *list) {
  for (int i = 0; i < list->count; i++)
    buffer_format(out, "%s%s", i == 0 ? " Try " : i + 1 < list->count ? ", " : ", or ", list->items[i]);
  if (list->count > 0) buffer_add(out, ".");
}

static bool has_dissipative_flux(const fl_problem *problem) {
  switch (problem->space.flux) {
  case FL_CENTRAL:
  case FL_EC:
  case FL_CHANDRASHEKAR:
  case FL_SHIMA:
  case FL_KENNEDY_GRUBER:
  case FL_FJORDHOLM: return false;
  default: return true;
  }
}

static void offer_smaller_steps(remedies *list, const fl_problem *problem) {
  offer(list, problem->time.steps > 0, "smaller steps (more time.steps)");
  offer(list, problem->time.dt > 0, "smaller steps (a smaller time.dt)");
  offer(list, problem->time.cfl > 0, "smaller steps (a smaller time.cfl)");
  offer(list, fl_has_tolerance(problem), "smaller steps (a smaller time.tolerance, or time.max_dt)");
}

/* After a step that has no valid result, the error controller has tried ever smaller ones itself. */
static void offer_steps_not_yet_tried(remedies *list, const fl_problem *problem) {
  if (!fl_has_tolerance(problem)) offer_smaller_steps(list, problem);
}

static void offer_dissipative_flux(remedies *list, const fl_problem *problem) {
  offer(list, !has_dissipative_flux(problem), "a dissipative flux such as \"llf\"");
}

/* At degree 0 the scheme is one of finite volumes already, and no limiter changes it. */
static bool can_be_limited(const fl_problem *problem) {
  return problem->space.degree > 0;
}

static void offer_subcell(remedies *list, const fl_problem *problem) {
  offer(list, can_be_limited(problem) && !problem->limiter.subcell,
        problem->space.basis == FL_LOBATTO ? "the limiter \"subcell\""
                                           : "the limiter \"subcell\" with the basis \"lobatto\"");
}

static void offer_positivity(remedies *list, const fl_problem *problem) {
  offer(list, can_be_limited(problem) && problem->equation.type->positive[0] && !problem->limiter.positivity,
        fl_tableau_ssp_coefficient(&problem->time.method) > 0
            ? "the limiter \"positivity\""
            : "the limiter \"positivity\" with an SSP method such as \"ssprk43\"");
}

static void against_unstable_step(remedies *list, const fl_problem *problem) {
  bool explicit = fl_tableau_is_explicit(&problem->time.method);
  bool may_be_implicit =
      !problem->equation.type->is_system && problem->axes == 1 && !fl_has_tolerance(problem);
  offer_smaller_steps(list, problem);
  offer(list, explicit && problem->stabilization.type == FL_UNSTABILIZED && problem->space.degree > 0,
        "the adaptive filter");
  offer(list, explicit && may_be_implicit, "an implicit method");
  offer(list, !explicit && problem->time.method.stages > 1, "the method \"implicit_euler\"");
}

static void against_unstable_space(remedies *list, const fl_problem *problem) {
  const fl_equation *equation = problem->equation.type;
  bool has_split_form =
      equation != &fl_advection && problem->space.degree > 0 &&
      (!equation->is_system || !equation->is_typed || problem->equation.two_point_flux[0][0]);
  offer_dissipative_flux(list, problem);
  offer(list, has_split_form && problem->space.form != FL_SPLIT,
        problem->space.basis == FL_LOBATTO ? "the form \"split\""
                                           : "the form \"split\" with the basis \"lobatto\"");
  offer(list, equation->is_system && problem->space.form == FL_SPLIT && problem->space.volume_flux != FL_EC,
        "the volume flux \"ec\"");
  offer_subcell(list, problem);
  offer(list, true, "more elements");
}

static void against_leaving_the_domain(remedies *list, const fl_problem *problem) {
  if (!problem->equation.type->is_system)
    offer(list, can_be_limited(problem),
          problem->limiter.bounds ? "limiter bounds within which the expression has a value"
                                  : "the limiter \"bounds\"");
  offer_positivity(list, problem);
  if (problem->equation.type->is_system) offer_subcell(list, problem);
  offer_dissipative_flux(list, problem);
  offer_steps_not_yet_tried(list, problem);
}

static void against_lost_positivity(remedies *list, const fl_problem *problem) {
  offer_subcell(list, problem);
  offer_positivity(list, problem);
  offer(list, problem->limiter.subcell && problem->limiter.alpha_max < 1, "alpha_max 1 for \"subcell\"");
  offer_dissipative_flux(list, problem);
  offer_steps_not_yet_tried(list, problem);
}

/* What there is to say before the remedies, or in their place. */
static const char *explanation(const fl_problem *problem, fl_cause cause) {
  switch (cause) {
  case FL_UNSTABLE_SPACE: return " The discretisation in space is unstable here, at any step size.";
  case FL_GROWING_SOLUTION:
    return " The solution itself grows, through its source or a boundary. If that is intended, raise "
           "time.energy_limit or choose an earlier time.end; otherwise check their signs.";
  case FL_UNDEFINED_DATA:
    return " That does not depend on the solution. Change the expression so that it has a value there, for "
           "example with if(), or leave that place or time out.";
  case FL_INFINITE_SPEED:
    return " No step is short enough for an infinite wave speed. Keep the data away from that value, or "
           "round "
           "the flux off there, as sqrt(u + 1e-6) does for sqrt(u).";
  case FL_HISTORY_FULL: return " Set output.samples to a number.";
  case FL_STEP_COLLAPSED: return " The solution may blow up at that time, or the data may be singular there.";
  case FL_LOST_POSITIVITY:
    return problem->equation.type->has_bottom
               ? " Dry beds are out of scope: if the water really falls dry here, keep a thin layer of it."
               : "";
  default: return "";
  }
}

void write_advice(buffer *out, const fl_problem *problem, fl_cause cause) {
  remedies list = {0};
  switch (cause) {
  case FL_UNSTABLE_STEP: against_unstable_step(&list, problem); break;
  case FL_UNSTABLE_SPACE: against_unstable_space(&list, problem); break;
  case FL_OUTSIDE_DOMAIN: against_leaving_the_domain(&list, problem); break;
  case FL_LOST_POSITIVITY: against_lost_positivity(&list, problem); break;
  case FL_NEWTON_FAILED:
    offer_smaller_steps(&list, problem);
    offer(&list, true, "an explicit method");
    break;
  case FL_STEP_COLLAPSED:
    offer(&list, true, "an earlier time.end");
    offer(&list, true, "a larger time.tolerance");
    offer_positivity(&list, problem);
    if (problem->equation.type->is_system) offer_subcell(&list, problem);
    break;
  default: break;
  }
  buffer_add(out, explanation(problem, cause));
  write_remedies(out, &list);
}
