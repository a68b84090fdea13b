/* Finds the series in a sweep along which only the resolution changes. */
#ifndef RESULT_CONVERGENCE_H
#define RESULT_CONVERGENCE_H

#include "server/result/study.h"

enum { NORMS = 3 };

extern const char *const norm_names[NORMS];

/* A job in a series. The points of a series follow each other, coarsest first. */
typedef struct convergence_point {
  const study_job *job;
  const char *parameter; /* the dotted path of what is refined */
  char *fixed;           /* a JSON object of what else varies in the sweep, and is the same in this series */
  size_t series;         /* the place of its first job in the sweep */
  double resolution;     /* proportional to 1 / h */
  const struct convergence_point *coarser; /* the point before it in its series, or NULL */
} convergence_point;

typedef struct {
  convergence_point *points;
  size_t count;
} convergence;

/* The point's errors, as an object by variable. */
const cJSON *convergence_errors(const convergence_point *point);
/* The order from the coarser point to this one; NaN for the first of a series. */
double convergence_order(const convergence_point *point, const char *variable, int norm);

/* The result must be freed either way. */
bool convergence_find(convergence *found, const study *jobs);
void convergence_free(convergence *found);

#endif
