/* How sources, boundary values and a flux change in time, and the steps that follow them. Samples could miss
 * a pulse, so this works with bounds over whole windows of time. Every answer depends on the problem and the
 * arguments alone; what is kept between calls only saves work. */
#ifndef FL_FORCING_H
#define FL_FORCING_H

#include "core/base/interval.h"
#include "core/fluxlab.h"

/* A step leaves a rate of change alone while dt rate <= tolerated. Beyond that it is cut to dt rate = wanted.
 */
typedef struct {
  double tolerated, wanted;
} fl_resolution;

fl_resolution fl_resolution_of(const fl_problem *problem);

typedef struct fl_forcing fl_forcing;

/* `state` is the range of each variable. *forcing is NULL if nothing depends on t. False without memory. */
bool fl_forcing_new(fl_forcing **forcing, const fl_problem *problem, const fl_interval *state);
void fl_forcing_free(fl_forcing *forcing);

/* The longest step from t, up to dt, that follows the data. It ends just before a switch such as t < 1, and a
 * tiny one then crosses that. */
double fl_forcing_step(fl_forcing *forcing, double t, double dt);
/* If even steps of dt are far too long to follow the data, the step that does; else 0. */
double fl_forcing_unresolved(fl_forcing *forcing, double dt);
/* Whether from t on there is no switch, and no data changes faster than this. */
bool fl_forcing_has_settled(fl_forcing *forcing, double t, double rate);

#endif
