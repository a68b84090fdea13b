#include "server/cli/progress_bar.h"

#include "server/base/clock.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { WIDTH = 30 };

#define REDRAW_SECONDS 0.2

progress_bar progress_bar_start(void) {
  double now = steady_time();
  return (progress_bar){.started = now,
                        .next_drawing = isatty(STDERR_FILENO) ? now + REDRAW_SECONDS : INFINITY};
}

void progress_bar_update(progress_bar *bar, double share) {
  double now = steady_time();
  if (now < bar->next_drawing || share <= 0) return;
  bar->next_drawing = now + REDRAW_SECONDS;
  bar->shown = true;
  int done = (int)(share * WIDTH);
  fprintf(stderr, "\r[%.*s%*s] %3.0f%%, %s left\033[K", done, "##############################", WIDTH - done,
          "", floor(100 * share), duration_text((now - bar->started) * (1 - share) / share).text);
}

void progress_bar_erase(progress_bar *bar) {
  if (bar->shown) fputs("\r\033[K", stderr);
  bar->shown = false;
}
