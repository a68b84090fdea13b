/* Reads the parameters that choose a view of a job's numbers. Each function answers a faulty request itself,
 * and then returns false. */
#ifndef HTTP_VIEW_QUERY_H
#define HTTP_VIEW_QUERY_H

#include "server/http/request.h"
#include "server/result/result.h"

/* For a history, a state or snapshots. `snapshot=latest` becomes an index, which is 0 if there is none. */
bool query_view(request *in, const job_result *result, view_options *options, format_id *format);
/* For the initial data. Without the parameter `preview`, the options have no grid. */
bool query_preview(request *in, const fl_problem *problem, view_options *options);

#endif
