/* The jobs that have not ended, by id. Its lock also guards the executors' queues. */
#ifndef JOBS_BOARD_H
#define JOBS_BOARD_H

#include "server/jobs/executor.h"

#include <pthread.h>

enum { BOARD_BUCKETS = 1 << 15 };

typedef struct {
  pthread_mutex_t lock;
  pthread_cond_t job_ended;
  account *accounts;
  ticket *buckets[BOARD_BUCKETS];
} board;

void board_init(board *jobs);
void board_free(board *jobs);

/* Not on the board yet. NULL without memory. */
ticket *ticket_new(executor *runner);
void ticket_free(ticket *job);

/* The rest need the lock. */

/* Made if need be; NULL without memory. */
account *board_account(board *jobs, const char *name);
/* Also hands it to its executor. */
void board_add(board *jobs, ticket *job);
ticket *board_find(const board *jobs, int64_t id);
/* Frees it. */
void board_remove(board *jobs, ticket *job);

#endif
