#include "server/cli/progress_bar.h"

#include "server/base/clock.h"
#include "server/base/utf8.h"

#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { WIDTH = 30 };

#define REDRAW_SECONDS 0.2

progress_bar progress_bar_start(void) {
  double now = steady_time();
  return (progress_bar){.started = now,
                        .next_drawing = isatty(STDERR_FILENO) ? now + REDRAW_SECONDS : INFINITY};
}

/* A line that wraps could not be drawn over. */
static size_t room_for_note(void) {
  struct winsize terminal = {0};
  int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &terminal) == 0 && terminal.ws_col ? terminal.ws_col : 80;
  int room = columns - WIDTH - (int)sizeof "[] 100% ";
  return room > 0 ? (size_t)room : 0;
}

void progress_bar_show(progress_bar *bar, double share, double seconds_left, const char *note) {
  double now = steady_time();
  if (now < bar->next_drawing) return;
  bar->next_drawing = now + REDRAW_SECONDS;
  bar->shown = true;
  share = fmin(fmax(share, 0), 1);
  int done = (int)(share * WIDTH);
  fprintf(stderr, "\r[%.*s%*s] %3.0f%%", done, "##############################", WIDTH - done, "",
          floor(100 * share));
  if (note)
    fprintf(stderr, " %.*s", (int)utf8_prefix(note, room_for_note()), note);
  else if (isfinite(seconds_left))
    fprintf(stderr, ", %s left", duration_text(seconds_left).text);
  fputs("\033[K", stderr);
}

void progress_bar_update(progress_bar *bar, double share) {
  if (share > 0) progress_bar_show(bar, share, (steady_time() - bar->started) * (1 - share) / share, NULL);
}

void progress_bar_erase(progress_bar *bar) {
  if (bar->shown) fputs("\r\033[K", stderr);
  bar->shown = false;
}
