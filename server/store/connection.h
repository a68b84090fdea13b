/* One SQLite connection with its prepared statements. After a failure every call does nothing, so that a run
 * of statements checks `status` once. */
#ifndef STORE_CONNECTION_H
#define STORE_CONNECTION_H

#include "server/store/store.h"

#include <sqlite3.h>

enum { CACHED_STATEMENTS = 96 };

typedef struct connection {
  sqlite3 *handle;
  store_status status;
  fl_error cause; /* of STORE_FULL and STORE_ERROR */
  size_t statement_count;
  sqlite3_stmt *statements[CACHED_STATEMENTS];
  struct connection *next_idle;
} connection;

/* A new connection, which does not checkpoint the log by itself. NULL only without memory; any other
 * failure is in its `status`. */
connection *connection_open(const char *path, int flags);
/* The same with one of SQLite's file system layers, or NULL for the usual one. */
connection *connection_open_with(const char *path, int flags, const char *vfs);
void connection_close(connection *link);
/* Resets the connection's statements and its status, and returns the status that it had. */
store_status connection_reset(connection *link);

/* Takes note of an SQLite result code. True if all is well. */
bool sql_check(connection *link, int code);
/* Sets the status, unless something has failed already. */
void sql_fail(connection *link, store_status status);

/* Prepares a statement and binds its values. `types` has a letter for each value: i for int64_t, d for
 * double, t for text or NULL. Texts are not copied. Values beyond the statement's last parameter are
 * ignored. */
sqlite3_stmt *sql_query(connection *link, const char *text, const char *types, ...);
/* Steps to the next row. */
bool sql_row(connection *link, sqlite3_stmt *query);
/* The same for a row that must be there: without one, the status is STORE_MISSING. */
bool sql_found(connection *link, sqlite3_stmt *query);
/* Runs a statement to its end. Returns the number of rows it changed. */
int64_t sql_finish(connection *link, sqlite3_stmt *query);
#define sql_run(link, ...) sql_finish(link, sql_query(link, __VA_ARGS__))
/* The first value of the first row, or 0. */
int64_t sql_first(connection *link, sqlite3_stmt *query);
#define sql_number(link, ...) sql_first(link, sql_query(link, __VA_ARGS__))
/* Runs one or more statements that have no bound values. They are not cached. */
void sql_script(connection *link, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A column as a new string, or NULL if it is NULL. */
char *sql_copy_text(connection *link, sqlite3_stmt *query, int column);
/* A column as a double, or NaN if it is NULL. */
double sql_real(sqlite3_stmt *query, int column);

#endif
