/* A line on stderr that shows how far the work is. It appears only on a terminal, and only if the work takes
 * a while. */
#ifndef CLI_PROGRESS_BAR_H
#define CLI_PROGRESS_BAR_H

#include <stdbool.h>

typedef struct {
  double started, next_drawing;
  bool shown;
} progress_bar;

progress_bar progress_bar_start(void);
/* For work that began with the bar and goes at an even pace. */
void progress_bar_update(progress_bar *bar, double share);
/* `seconds_left` may be NAN. A note stands in its place, and may be NULL. */
void progress_bar_show(progress_bar *bar, double share, double seconds_left, const char *note);
void progress_bar_erase(progress_bar *bar);

#endif
