/* Opening and closing, and the readers. */
#include "server/store/access.h"

#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/store/reserve.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_IDLE_READERS = 8, LOCK_ATTEMPTS = 20 };

/* Other commands hold the lock for a moment too, so a server keeps trying for a second. */
static bool lock_file(const store *db, bool serves) {
  for (int attempt = 1; flock(db->file, LOCK_EX | LOCK_NB) != 0; attempt++) {
    if (!serves || attempt == LOCK_ATTEMPTS) return false;
    pause_for(1.0 / LOCK_ATTEMPTS);
  }
  return true;
}

static bool open_file(store *db, const store_options *options, fl_error *error) {
  db->file = open(db->path, O_RDWR | O_CLOEXEC | (options->creates ? O_CREAT : 0), 0666);
  if (db->file < 0) return fl_fail(error, "cannot open the database %s: %s", db->path, strerror(errno));
  db->exclusive = lock_file(db, options->serves);
  if (options->serves && !db->exclusive)
    return fl_fail(error, "another server is already using %s; stop it, or give this one its own --db",
                   db->path);
  return store_check_header(db->file, db->path, error);
}

/* SQLite's "unix-excl" layer keeps the log's index in memory, for connections that are opened for writing. */
static connection *open_connection(const store *db, int flags) {
  return db->private_index ? connection_open_with(db->path, SQLITE_OPEN_READWRITE, "unix-excl")
                           : connection_open(db->path, flags);
}

static bool try_writer(store *db, fl_error *error) {
  connection_close(db->writer);
  connection *link = db->writer = open_connection(db, SQLITE_OPEN_READWRITE);
  if (!link) return fl_fail(error, "there is not enough memory to open %s", db->path);
  if (!store_migrate(db, error)) return false;
  sql_script(link, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
                   "PRAGMA secure_delete = FAST; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -8192");
  if (db->exclusive) sqlite3_db_config(link->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
  return link->status == STORE_OK ||
         fl_fail(error, "cannot open the database %s: %s", db->path, link->cause.message);
}

static bool lacks_space(const store *db) {
  return db->writer && db->writer->status == STORE_FULL;
}

/* Even reading needs a file for the log's index. On a full disk, a server takes the space for that from its
 * reserve. Without a reserve it keeps the index in memory. */
static bool open_writer(store *db, bool serves, fl_error *error) {
  bool opened = try_writer(db, error);
  if (!opened && serves && lacks_space(db)) {
    reserve_open(db, false);
    reserve_release(db);
    opened = try_writer(db, error);
  }
  if (!opened && serves && lacks_space(db)) {
    db->private_index = true;
    opened = try_writer(db, error);
    if (opened)
      log_line("database: the disk is full and no space was set aside. Deleting jobs needs about 1 MiB to be "
               "freed first, and fluxlab user and fluxlab backup need a restart of the server after that.");
  }
  if (!opened && lacks_space(db))
    fl_fail(error, "cannot open, make or upgrade the database %s: the disk is full; free some space on it",
            db->path);
  return opened;
}

store *store_open(const char *path, const store_options *options, fl_error *error) {
  store *db = calloc(1, sizeof *db);
  if (db)
    *db = (store){.path = strdup(path),
                  .file = -1,
                  .reserve = -1,
                  .max_bytes = options->max_bytes > 0 ? options->max_bytes : INFINITY,
                  .quota = options->quota > 0 ? options->quota : INFINITY};
  if (!db || !db->path) {
    fl_fail(error, "there is not enough memory to open %s", path);
    free(db);
    return NULL;
  }
  pthread_mutex_init(&db->write_lock, NULL);
  pthread_mutex_init(&db->idle_lock, NULL);
  if (!open_file(db, options, error) || !open_writer(db, options->serves, error)) {
    store_close(db);
    return NULL;
  }
  if (options->serves) store_plan_space(db);
  return db;
}

void store_close(store *db) {
  if (db->reserve >= 0) close(db->reserve);
  for (connection *reader = db->idle_readers, *next = NULL; reader; reader = next) {
    next = reader->next_idle;
    connection_close(reader);
  }
  connection_close(db->writer);
  if (db->file >= 0) close(db->file);
  pthread_mutex_destroy(&db->write_lock);
  pthread_mutex_destroy(&db->idle_lock);
  free(db->path);
  free(db);
}

double store_bytes(store *db) {
  struct stat file;
  return fstat(db->file, &file) == 0 ? (double)file.st_size : 0;
}

static _Thread_local connection unopened;

connection *store_borrow(store *db) {
  pthread_mutex_lock(&db->idle_lock);
  connection *reader = db->idle_readers;
  if (reader) {
    db->idle_readers = reader->next_idle;
    db->idle_count--;
  }
  pthread_mutex_unlock(&db->idle_lock);
  if (reader) return reader;
  reader = open_connection(db, SQLITE_OPEN_READONLY);
  if (reader) return reader;
  unopened = (connection){.status = STORE_ERROR, .cause = {"out of memory"}};
  return &unopened;
}

store_status store_return(store *db, connection *reader) {
  store_status status = connection_reset(reader);
  bool failed = status == STORE_FULL || status == STORE_ERROR;
  if (failed) log_line("database: reading failed: %s", reader->cause.message);
  pthread_mutex_lock(&db->idle_lock);
  bool kept = !failed && db->idle_count < MOST_IDLE_READERS;
  if (kept) {
    reader->next_idle = db->idle_readers;
    db->idle_readers = reader;
    db->idle_count++;
  }
  pthread_mutex_unlock(&db->idle_lock);
  if (!kept && reader != &unopened) connection_close(reader);
  return status;
}
