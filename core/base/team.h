/* Threads that work through a fixed number of shares together, round after round. */
#ifndef FL_TEAM_H
#define FL_TEAM_H

enum { FL_MAX_THREADS = 32 };

typedef struct fl_team fl_team;

/* `member` is 0 for the thread that called fl_team_run. */
typedef void fl_share_work(void *context, int share, int member);

/* NULL without memory. */
fl_team *fl_team_new(int shares);
void fl_team_free(fl_team *team);

/* Sets how many threads take part from now on, the caller included. Returns how many could be had. */
int fl_team_resize(fl_team *team, int size);
/* Returns once every share is done. Each member starts on the same shares in every round, which keeps them in
 * its cache, and then takes what is left of the others': nobody waits for a thread that has not begun. */
void fl_team_run(fl_team *team, fl_share_work *work, void *context);

#endif
