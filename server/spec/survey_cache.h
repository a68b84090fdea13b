/* Two checks of a spec look at every node of the mesh: the survey of the initial data, and that of the exact
 * solution. The jobs of a sweep mostly have their mesh and their data in common, so each outcome is kept,
 * under a hash of those parts of the filled-in spec that it can depend on. */
#ifndef SPEC_SURVEY_CACHE_H
#define SPEC_SURVEY_CACHE_H

#include "server/spec/spec.h"

/* Starts as {0}. */
struct survey_cache {
  void *surveys, *exact_checks; /* search trees */
  double unknowns_surveyed;     /* in the passes over a mesh that could not be saved */
};

void survey_cache_free(survey_cache *cache);

/* As fl_problem_survey and fl_problem_check_exact. `cache` may be NULL. */
bool cached_survey(survey_cache *cache, const job_spec *spec, fl_survey *result, fl_error *error);
bool cached_check_exact(survey_cache *cache, const job_spec *spec, fl_error *error);

#endif
