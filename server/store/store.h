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
  bool serves;      /* locks the file, since there is one server per database */
  bool creates;     /* makes the file if it is missing */
  double max_bytes; /* the file's largest size; 0: as large as the disk allows */
  double quota;     /* bytes per owner; 0: none */
} store_options;

/* Opens the database, and migrates it if it is older. A newer database or a foreign file is refused and
 * left untouched. */
store *store_open(const char *path, const store_options *options, fl_error *error);
void store_close(store *db);

double store_bytes(store *db);
/* A sentence while the disk is so full that only deleting works, or else NULL. */
const char *store_read_only_reason(store *db);
/* Writes a consistent copy to a file that must not exist yet. Changes nothing at `path`. */
bool store_backup(const char *path, const char *target, fl_error *error);

#endif
