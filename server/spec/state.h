/* Fields that have one value for each variable: states, sources and fluxes. */
#ifndef SPEC_STATE_H
#define SPEC_STATE_H

#include "server/spec/parts.h"

/* The conserved variables come first, and a NULL last. */
typedef struct {
  int conserved, all;
  const char *names[MAX_STATE_VARIABLES + 1];
} variable_list;

variable_list list_variables(const fl_problem *problem);
/* The index of the further variable that a state may give in place of a conserved one; -1 if there is none.
 */
int replacement_for(const fl_problem *problem, int conserved);
/* The sets of variables that make a state, as in "h and h_v, or level and v". */
fl_error describe_state_sets(const fl_problem *problem);

/* A required state: an expression for a scalar, an object of expressions, or a table. `uses` are the FL_USES_
 * bits that its expressions may have. After a fault, `conserved` stays empty. */
bool read_state(const section *from, const char *key, unsigned uses, const fl_problem *problem,
                const soundness *sound, fl_expressions conserved);
/* Takes the expressions in `given`, which is indexed like all variables. A failure is the field's fault. */
bool convert_state(const section *from, const char *key, const fl_problem *problem, fl_expression **given,
                   fl_expressions conserved);
/* An expression for a scalar, or an object of them by conserved variable, which may be OPTIONAL in it. */
bool read_by_variable(const section *from, const char *key, const fl_problem *problem, presence need,
                      fl_expressions expressions);

/* The table's `x`, and one function of x for each of `keys`. Those that are sound are set, also after a
 * fault. */
bool read_table(const section *table, const char *const *keys, const fl_problem *problem,
                const soundness *sound, fl_expression **functions);

/* Whether `initial` is a result's state, or refers to one. */
bool is_saved_state(const cJSON *initial, const fl_problem *problem);
bool read_saved_state(const section *root, const state_source *states, job_spec *spec,
                      const soundness *sound);
/* Finds the one-dimensional mesh on the problem's domain that has these nodes: version 1.0 saved no other
 * word of it. Sets the axis, the degree and the basis of `mesh`, whose edges the caller frees. */
bool find_mesh_of_nodes(const fl_problem *problem, size_t count, const double *x, fl_problem *mesh);

#endif
