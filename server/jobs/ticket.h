/* A job that has not ended, in memory. The board's lock guards it. */
#ifndef JOBS_TICKET_H
#define JOBS_TICKET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Whoever has unfinished jobs, or had some since the server started. */
typedef struct account {
  struct account *next;
  char *name; /* NULL on an open server */
  size_t unfinished;
} account;

typedef struct ticket {
  int64_t id, sweep;
  account *owner;
  double seconds, bytes; /* estimates */
  int strikes;           /* times that the server died between its start and its next checkpoint */
  bool recovered;        /* from the database, when the server started */
  struct executor *executor;

  /* Output is stored only if it is of the present attempt. A new one begins when some could not be stored. */
  unsigned attempt;
  atomic_bool cancelled;
  bool outgrew_storage; /* it was cancelled because its output can never fit, and will count as failed */
  bool over_quota;      /* if it waits for room, then for its owner's quota and not for the disk */
  double progress, seconds_left;

  struct ticket *next_in_bucket;
  void *place; /* the executor's own; freed with the ticket */
} ticket;

#endif
