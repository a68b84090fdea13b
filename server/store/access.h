/* The store's insides: how its parts get at a connection. */
#ifndef STORE_ACCESS_H
#define STORE_ACCESS_H

#include "server/store/connection.h"

#include <pthread.h>
#include <stdatomic.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "blobs are little-endian");

enum { PAGE_BYTES = 16384, APPLICATION_ID = 0x466c7578 /* "Flux" */ };

/* Disk space that growth leaves alone, for the write-ahead log of a small transaction. */
#define HEADROOM (16.0 * PAGE_BYTES)

struct store {
  char *path;
  const char *log_path; /* a server's write-ahead log; the writer owns the text */
  int file;             /* holds the lock. It is closed last, since closing it drops SQLite's own locks too */
  bool exclusive;       /* this process holds the lock, so it may checkpoint the log */
  bool private_index;   /* the write-ahead log's index is in memory, so no other process can open the file */
  double max_bytes, quota;   /* either may be infinite */
  _Atomic double used_bytes; /* in pages that hold data, after the latest write */

  int reserve; /* the file that reserve.h describes, or -1 */
  double reserve_bytes;
  bool reserve_complete;
  atomic_bool read_only;

  pthread_mutex_t write_lock, idle_lock;
  connection *writer, *idle_readers;
  size_t idle_count;
};

/* Takes a reading connection from the pool. It is never NULL: if none could be opened, the one returned
 * has an error as its status. store_return gives it back, and returns its status. */
connection *store_borrow(store *db);
store_status store_return(store *db, connection *reader);

/* WRITE_USES_RESERVE is for writes that free space, and for the small ones that a user needs in order to
 * delete, such as signing in. */
typedef enum { WRITE_GROWS, WRITE_USES_RESERVE } write_kind;

/* Runs `work` in a transaction, which is rolled back unless the connection's status is STORE_OK. If the
 * disk is full, it makes what room it can and runs `work` once more. */
store_status store_write(store *db, write_kind kind, void (*work)(connection *link, void *context),
                         void *context);
/* Hands free pages back to the file system. */
void store_shrink(store *db);
/* Sizes the reserve and the write-ahead log to suit the disk. */
void store_plan_space(store *db);
/* The free space on the database's disk. */
double store_free_bytes(const store *db);
/* What the file could still gain: the free space and the log's, less the headroom. */
double store_reachable_bytes(store *db);
/* The size to which the file could grow now. */
double store_size_limit(store *db);
/* The part of such a limit that a submission of this size may use; see room.h. */
double store_limit_for(double limit, double submission_bytes);
/* The bytes in pages that hold data, as `link` sees them. */
double store_used_bytes(connection *link);

/* Checks what the file is, and brings its schema up to date. */
bool store_migrate(store *db, fl_error *error);
/* The schema's version: 0 for an empty file, and -1 for one that this program must not touch. */
int store_identify(connection *link, const char *path, fl_error *error);
/* Refuses a foreign or newer file from its first bytes, before SQLite opens it and might change it. */
bool store_check_header(int file, const char *path, fl_error *error);

#endif
