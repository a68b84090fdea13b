/* The store's insides: how its parts get at a connection. */
#ifndef STORE_ACCESS_H
#define STORE_ACCESS_H

#include "server/store/connection.h"

#include <pthread.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "blobs are little-endian");

enum { PAGE_BYTES = 16384, APPLICATION_ID = 0x466c7578 /* "Flux" */ };

struct store {
  char *path;
  int file;       /* holds the claim. Closing it earlier would drop SQLite's own locks */
  bool exclusive; /* no server but this one can be there, so it may checkpoint */
  double max_bytes;
  int reserve; /* a nameless file that sets disk space aside for deleting, or -1 */
  size_t reserve_bytes;
  bool reserve_held;

  pthread_mutex_t write_lock, idle_lock;
  connection *writer, *idle_readers;
  size_t idle_count;
};

/* Never NULL; a reader that could not be opened has failed already. */
connection *store_borrow(store *db);
store_status store_return(store *db, connection *reader);

/* A write that makes room, or lets a user do so, may use the reserve. */
typedef enum { WRITE_GROWS, WRITE_RELIEVES } write_kind;

/* Runs `work` as one transaction, perhaps twice. It is rolled back unless the status is STORE_OK. */
store_status store_write(store *db, write_kind kind, void (*work)(connection *link, void *context),
                         void *context);
/* Hands free pages back to the file system. */
void store_shrink(store *db);
/* Makes the reserve, and limits the write-ahead log to suit the disk. */
void store_plan_space(store *db);

/* Checks what the file is, and brings its schema up to date. */
bool store_migrate(store *db, fl_error *error);
/* The schema's version: 0 for an empty file, and -1 for one that this program must not touch. */
int store_identify(connection *link, const char *path, fl_error *error);
/* The same from the file's first bytes, where they are enough to refuse it. */
bool store_check_header(int file, const char *path, fl_error *error);

#endif
