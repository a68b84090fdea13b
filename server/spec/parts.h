/* The readers of a spec's parts, in the order in which they run. Each leaves harmless values in place of
 * faulty ones, and notes whether its part is sound. */
#ifndef SPEC_PARTS_H
#define SPEC_PARTS_H

#include "server/spec/spec.h"

/* What is sound so far: later checks build only on that. */
typedef struct {
  bool type;      /* the equation's type is known */
  bool variables; /* so are the names that a state has */
  bool equation;  /* all of it */
  bool definitions, domain, mesh, initial, basis, space, end, steps, method;
  bool all; /* no reader has found a fault */
} soundness;

/* Two if the domain is a list of lists. */
int count_axes(const section *root);
section read_equation_type(const section *root, fl_problem *problem, soundness *sound);
bool read_typed_variables(const section *root, const section *equation, fl_problem *problem);
void read_equation_constant(const section *equation, fl_problem *problem, soundness *sound);
bool read_domain(const section *from, fl_problem *problem);
section open_space(const section *root);
void read_mesh(const section *space, fl_problem *problem, soundness *sound);
/* The degree, and the edges or else the number of the elements. */
bool read_elements(const section *from, fl_problem *problem, bool domain_is_sound);
void read_bottom(const section *equation, fl_problem *problem, soundness *sound);
void read_equation_formulas(const section *equation, fl_problem *problem, soundness *sound);
bool read_typed_formulas(const section *equation, fl_problem *problem);

void read_initial(const section *root, const state_source *states, job_spec *spec, soundness *sound);
void read_exact(const section *root, fl_problem *problem, const soundness *sound);
void read_boundary(const section *root, fl_problem *problem, const soundness *sound);
void read_source(const section *root, fl_problem *problem, const soundness *sound);

/* The basis, the fluxes and the form. */
void read_scheme(const section *space, fl_problem *problem, soundness *sound);
void read_time(const section *root, job_spec *spec, soundness *sound);
bool read_method(const section *time, job_spec *spec);
void read_stabilization(const section *root, job_spec *spec, const soundness *sound);
void read_limiter(const section *root, job_spec *spec, const soundness *sound);
void read_output(const section *root, fl_problem *problem, const soundness *sound);

/* Checks the number of steps, where the spec alone gives it. */
void assess_steps(const job_spec *spec, const soundness *sound, faults *list);
/* The checks that look at every node. Fills in the forecast and the energy limit. `cache` may be NULL. */
void assess_data(job_spec *spec, const soundness *sound, survey_cache *cache, faults *list);
/* Writes the JSON list of what is allowed but probably not meant. */
void write_spec_warnings(buffer *out, const job_spec *spec);

/* ---- What several readers ask ---- */

/* The method's name, or "this tableau". */
const char *method_name(const job_spec *spec);
bool is_ssp_method(const job_spec *spec);
/* The built-in SSP method to suggest in place of the job's. */
const char *nearest_ssp_method(const job_spec *spec);

/* Where a limiter's option stands, in a list or not. */
pointer limiter_pointer(const job_spec *spec, const char *key);

/* The names of the equations that have a feature, as "a and b". */
name_list equations_with(bool (*has)(const fl_equation *type, int detail), int detail);

static inline bool is_scalar_on_a_line(const fl_problem *problem) {
  return !problem->equation.type->is_system && problem->axes == 1;
}

static inline const char *axis_name(int axis) {
  return axis == 0 ? "x" : "y";
}

/* By how much a computed position may miss an end of the domain. */
static inline double rounding_slack(const fl_axis *axis) {
  return 1e-12 * (axis->right - axis->left);
}

#endif
