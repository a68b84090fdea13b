/* A problem's initial data, in the shape of a state, before there is a solver. */
#ifndef RESULT_PREVIEW_H
#define RESULT_PREVIEW_H

#include "server/result/view.h"

/* Writes the member "preview", with the options' grid, variables and positions. In one dimension the points
 * are spread from end to end, and in the plane they are the centres of the grid's cells. */
void write_preview(buffer *out, const fl_problem *problem, const view_options *options);

#endif
