/* The database. Any thread may call these. One connection writes, and a write is on disk when its call
 * returns. */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "core/fluxlab.h"

typedef struct store store;

typedef enum {
  STORE_OK,
  STORE_MISSING,
  STORE_CONFLICT,
  STORE_OVER_QUOTA, /* the owner's jobs together would pass their quota */
  STORE_TOO_LARGE,  /* one job's output alone would pass the quota or the database's capacity */
  STORE_FULL,
  STORE_ERROR /* it has been logged */
} store_status;

typedef struct {
  bool serves;      /* claims the file: there is one server per database */
  bool creates;     /* the file, if it is missing */
  double max_bytes; /* the file stops growing there; 0: when the disk is full */
  double quota;     /* bytes per owner; 0: none */
} store_options;

/* Migrates an older database. Refuses anything else that is not of this version, and leaves it untouched. */
store *store_open(const char *path, const store_options *options, fl_error *error);
void store_close(store *db);

double store_bytes(store *db);
/* A sentence while the disk is so full that only deleting works, or else NULL. */
const char *store_read_only_reason(store *db);
/* Writes a consistent copy to a file that must not exist yet. Changes nothing at `path`. */
bool store_backup(const char *path, const char *target, fl_error *error);

#endif
