/* The `stabilization` part: which options each type takes, and which methods it suits. */
#include "server/spec/parts.h"

#include <math.h>
#include <string.h>

static const char *const option_keys[] = {"strength", "order", "scope", "target", "apply", "fallback", NULL};

typedef struct {
  section in;
  fl_stabilization *options;
  const job_spec *spec;
  bool method_known, explicit;
  const char *method; /* for messages */
} reading;

/* The two-way options: true for the second name. */
static bool read_switch(const reading *r, const char *key, const char *usual, const char *other) {
  return read_choice(&r->in, key, NAMES(usual, other), 0) == 1;
}

static void read_strength(const reading *r) {
  static const char *const words[] = {[FL_ADAPTIVE] = "adaptive", [FL_EXACT] = "exact", NULL};
  fl_stabilization *options = r->options;
  const cJSON *given = section_get(&r->in, "strength");
  int word = given ? match_choice(given, words) : FL_ADAPTIVE;
  if (options->type == FL_PROJECTION && word != FL_ADAPTIVE) {
    section_forbid(&r->in, "strength",
                   "the projection always removes exactly the excess; the filter takes a strength");
  } else if (options->type == FL_VISCOSITY && word == FL_EXACT) {
    section_fault(&r->in, "strength",
                  "found \"exact\", which is for the filter; \"adaptive\" viscosity is exact already");
  } else if (word != NO_CHOICE) {
    options->strength = (fl_strength)read_choice(&r->in, "strength", words, FL_ADAPTIVE);
  } else {
    const char *alternative = options->type == FL_FILTER ? "\"adaptive\" or \"exact\"" : "\"adaptive\"";
    options->strength = FL_FIXED;
    read_number(&r->in, "strength", &(range){0, 1e100, .alternative = alternative}, NAN,
                &options->fixed_strength);
  }
}

static void read_order(const reading *r) {
  double order = 1;
  if (r->options->type == FL_PROJECTION)
    section_forbid(&r->in, "order",
                   "the projection scales all modes alike; the filter and viscosity take an order");
  else
    read_number(&r->in, "order", &(range){1, FL_MAX_STABILIZER_ORDER, .whole = true}, 1, &order);
  r->options->order = (int)order;
}

static void read_scope_and_target(const reading *r) {
  if (r->options->strength == FL_FIXED) {
    section_forbid(&r->in, "scope", "a fixed strength is the same everywhere; use strength \"adaptive\"");
    section_forbid(&r->in, "target", "a fixed strength aims at no energy; use strength \"adaptive\"");
    return;
  }
  r->options->global = read_switch(r, "scope", "element", "global");
  r->options->mimic_implicit = read_switch(r, "target", "semidiscrete", "implicit_euler");
  if (!r->method_known) return;
  if (!r->explicit)
    section_fault(
        &r->in, r->options->type == FL_PROJECTION ? "type" : "strength",
        "an adaptive stabiliser removes the energy that an explicit step adds, and %s is implicit; use the "
        "filter or viscosity with a number as strength, or an explicit method such as \"ssprk33\"",
        r->method);
  else if (r->options->mimic_implicit && r->spec->problem.time.method.stages > 1)
    section_fault(&r->in, "target",
                  "\"implicit_euler\" turns explicit Euler's energy into implicit Euler's, and %s is "
                  "another method; use time.method \"euler\", or target \"semidiscrete\"",
                  r->method);
}

static void read_application(const reading *r) {
  if (r->options->type == FL_VISCOSITY && r->options->strength == FL_FIXED) {
    section_forbid(&r->in, "apply", "fixed viscosity is part of the right-hand side, in every stage");
    return;
  }
  r->options->every_stage = read_switch(r, "apply", "step", "stage");
  if (r->options->every_stage && r->method_known && !is_ssp_method(r->spec))
    section_fault(&r->in, "apply",
                  "\"stage\" needs an explicit SSP method, which is made of Euler steps, and %s is none; "
                  "use apply \"step\", or time.method \"%s\"",
                  r->method, nearest_ssp_method(r->spec));
}

static void read_relaxation(const reading *r) {
  for (const char *const *key = option_keys; *key; key++) {
    if (strcmp(*key, "scope") == 0 && match_choice(section_get(&r->in, *key), NAMES("global")) == 0)
      read_choice(&r->in, *key, NAMES("global"), 0);
    else
      section_forbid(&r->in, *key,
                     "relaxation scales the whole step by one global factor, and takes no options");
  }
  if (r->method_known && !r->explicit)
    section_fault(&r->in, "type",
                  "relaxation removes the energy that an explicit step adds, and %s is implicit; use an "
                  "explicit method such as \"rk4\", or \"gauss4\" alone, which adds none",
                  r->method);
  else if (r->method_known && r->spec->method_order < 2)
    section_fault(&r->in, "type",
                  "relaxation needs a method of order 2 or more, and would shrink the steps of %s to "
                  "nothing; use time.method \"ssprk22\", or type \"filter\"",
                  r->method);
}

void read_stabilization(const section *root, job_spec *spec, const soundness *sound) {
  reading r = {.in = section_open(root, "stabilization",
                                  NAMES("type", "strength", "order", "scope", "target", "apply", "fallback"),
                                  OPTIONAL),
               .options = &spec->problem.stabilization,
               .spec = spec,
               .method_known = sound->method,
               .explicit = fl_tableau_is_explicit(&spec->problem.time.method),
               .method = method_name(spec)};
  int type = read_choice(&r.in, "type", NAMES("none", "filter", "viscosity", "projection", "relaxation"),
                         FL_UNSTABILIZED);
  *r.options =
      (fl_stabilization){.type = type == NO_CHOICE ? FL_FILTER : (fl_stabilizer_type)type, .order = 1};
  r.method_known &= type != NO_CHOICE;

  if (type == FL_UNSTABILIZED) {
    for (const char *const *key = option_keys; *key; key++)
      section_forbid(&r.in, *key, "type is \"none\"; choose a type such as \"filter\"");
  } else if (type == FL_RELAXATION) {
    read_relaxation(&r);
  } else {
    read_strength(&r);
    read_order(&r);
    read_scope_and_target(&r);
    read_application(&r);
    if (type == FL_PROJECTION || type == NO_CHOICE)
      r.options->flatten = read_switch(&r, "fallback", "skip", "flatten");
    else
      section_forbid(&r.in, "fallback", "only the projection has one");
  }
}
