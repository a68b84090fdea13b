/* A few states of the initial data that differ from each other as much as they can. */
#ifndef FL_STATE_SAMPLE_H
#define FL_STATE_SAMPLE_H

#include "core/fluxlab.h"

enum { FL_MOST_SAMPLED_STATES = 48 };

typedef struct {
  size_t count;
  double u[FL_MAX_VARIABLES * FL_MOST_SAMPLED_STATES]; /* [variable][state], without gaps */
  double x[FL_MAX_AXES * FL_MOST_SAMPLED_STATES];      /* likewise */
} fl_state_sample;

/* Chooses among a bounded number of nodes, and leaves out states that are not finite. With `by_position`,
 * equal states at different nodes count as different. False without memory. */
bool fl_sample_states(const fl_problem *problem, bool by_position, fl_state_sample *sample);

#endif
