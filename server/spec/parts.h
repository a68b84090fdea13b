/* The readers of a spec's parts, in the order in which they run. Each leaves harmless values in place of
 * faulty ones, and returns whether its part is sound. */
#ifndef SPEC_PARTS_H
#define SPEC_PARTS_H

#include "server/spec/spec.h"

/* What is sound so far: later checks build only on that. */
typedef struct {
  bool equation, domain, initial, basis, space, end, steps, method;
} soundness;

void read_physics(const section *root, fl_problem *problem, soundness *sound);
void read_initial(const section *root, fl_problem *problem, soundness *sound);
void read_boundary(const section *root, fl_problem *problem);
void read_space(const section *root, fl_problem *problem, soundness *sound);
/* Moves a table's jump onto an element's edge that it misses by round-off, so that the nodes on that edge
 * each get their own side's value. */
void align_jumps_with_edges(fl_problem *problem, const soundness *sound);
void read_time(const section *root, job_spec *spec, soundness *sound);
void read_stabilization(const section *root, job_spec *spec, const soundness *sound);
void read_limiter(const section *root, fl_problem *problem, const soundness *sound);
void read_output(const section *root, fl_problem *problem, const soundness *sound);

/* By how much a computed list's end may miss the domain's. */
static inline double rounding_slack(const fl_problem *problem) {
  return 1e-12 * (problem->right - problem->left);
}

/* Checks the number of steps, where the spec alone gives it. */
void assess_steps(const job_spec *spec, const soundness *sound, faults *list);
/* The checks that look at every node. Fills in the forecast and the energy limit. `cache` may be NULL. */
void assess_data(job_spec *spec, const soundness *sound, survey_cache *cache, faults *list);
/* Writes the JSON list of what is allowed but probably not meant. */
void write_spec_warnings(buffer *out, const job_spec *spec);

#endif
