/* The database. Any thread may call these. One connection writes, and a write is on disk when its call
 * returns. */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "core/fluxlab.h"

typedef struct store store;

/* STORE_ERROR has been logged. */
typedef enum { STORE_OK, STORE_MISSING, STORE_CONFLICT, STORE_FULL, STORE_ERROR } store_status;

typedef struct {
  bool serves;      /* claims the file: there is one server per database */
  bool creates;     /* the file, if it is missing */
  double max_bytes; /* the file stops growing there; 0: when the disk is full */
} store_options;

/* Migrates an older database. Refuses anything else that is not of this version, and leaves it untouched. */
store *store_open(const char *path, const store_options *options, fl_error *error);
void store_close(store *db);

double store_bytes(store *db);
/* Writes a consistent copy to a file that must not exist yet. Changes nothing at `path`. */
bool store_backup(const char *path, const char *target, fl_error *error);

#endif
