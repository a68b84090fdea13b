/* The step that `cfl` makes of a state's waves and of its source's rate. */
#ifndef FL_CFL_H
#define FL_CFL_H

#include "core/operator/operator.h"
#include "core/problem/data.h"
#include "core/time/forcing.h"

typedef struct {
  const fl_model *model;
  fl_resolution resolution;
  bool is_forced, is_explicit;
  double narrowest[FL_MAX_AXES];
  double places[FL_MAX_AXES * FL_PLACES];
} fl_cfl_rule;

fl_cfl_rule fl_cfl_rule_of(const fl_model *model);

/* The crossing rate of the fastest wave that a scalar's step can meet: between the nodes' values, or brought
 * by a boundary or the source. It is 0 unless that is more than twice as fast as the nodes show. */
double fl_hidden_rate(const fl_cfl_rule *rule, const fl_waves *waves, double t, double dt);
/* What the waves at the nodes allow. */
double fl_step_by_nodes(const fl_cfl_rule *rule, const fl_waves *waves);
/* It may be infinite. The step will be no longer than `longest`, so nothing later counts. */
double fl_cfl_step(const fl_cfl_rule *rule, const fl_waves *waves, double t, double longest);
/* Judges a step of dt by the state that it has led to, at time t. Returns dt if it was short enough, and else
 * a shorter one to try. */
double fl_cfl_verdict(const fl_cfl_rule *rule, const fl_waves *before, const fl_waves *after, double t,
                      double dt);
/* The steepest difference quotient of a scalar's source over a range of states, at a few places. */
double fl_sampled_source_rate(const fl_cfl_rule *rule, fl_interval states, double t);

#endif
