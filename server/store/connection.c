#include "server/store/connection.h"

#include "server/base/buffer.h"
#include "server/base/utf8.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BUSY_MILLISECONDS = 30000 };

/* The SQL function contains_any_case(text, part). SQLite's own lower() and LIKE know only ASCII. */
static void contains_any_case(sqlite3_context *call, int count, sqlite3_value **values) {
  (void)count;
  const char *text = (const char *)sqlite3_value_text(values[0]),
             *part = (const char *)sqlite3_value_text(values[1]);
  sqlite3_result_int(call, text && part && utf8_contains_any_case(text, part));
}

connection *connection_open(const char *path, int flags) {
  return connection_open_with(path, flags, NULL);
}

connection *connection_open_with(const char *path, int flags, const char *vfs) {
  connection *link = calloc(1, sizeof *link);
  if (!link) return NULL;
  /* "./" keeps SQLite from reading a meaning into names such as :memory: or file:x. */
  buffer name = {0};
  buffer_format(&name, "%s%s", path[0] == '/' ? "" : "./", path);
  int code = name.failed ? SQLITE_NOMEM
                         : sqlite3_open_v2(name.data, &link->handle, flags | SQLITE_OPEN_NOMUTEX, vfs);
  buffer_free(&name);
  if (!sql_check(link, code)) return link;
  sql_check(link,
            sqlite3_create_function(link->handle, "contains_any_case", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC,
                                    NULL, contains_any_case, NULL, NULL));
  sqlite3_busy_timeout(link->handle, BUSY_MILLISECONDS);
  sqlite3_wal_autocheckpoint(link->handle, 0);
  sqlite3_db_config(link->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
  return link;
}

static void forget_statements(connection *link) {
  while (link->statement_count > 0) sqlite3_finalize(link->statements[--link->statement_count]);
}

void connection_close(connection *link) {
  if (!link) return;
  forget_statements(link);
  sqlite3_close(link->handle);
  free(link);
}

store_status connection_reset(connection *link) {
  store_status status = link->status;
  for (size_t i = 0; i < link->statement_count; i++)
    if (sqlite3_stmt_busy(link->statements[i])) sqlite3_reset(link->statements[i]);
  /* Each combination of a list's filters is another statement, so the cache can fill up. It is emptied
   * when half full, which leaves enough room for any one use of the connection. */
  if (link->statement_count > CACHED_STATEMENTS / 2) forget_statements(link);
  link->status = STORE_OK;
  return status;
}

void sql_fail(connection *link, store_status status) {
  if (link->status == STORE_OK) link->status = status;
}

bool sql_check(connection *link, int code) {
  if (link->status != STORE_OK) return false;
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return true;
  int causes[] = {errno, sqlite3_system_errno(link->handle)};
  bool full = code == SQLITE_FULL;
  for (size_t i = 0; code == SQLITE_IOERR && i < FL_COUNT(causes); i++)
    full |= causes[i] == ENOSPC || causes[i] == EDQUOT || causes[i] == EFBIG;
  link->status = full ? STORE_FULL : STORE_ERROR;
  return fl_fail(&link->cause, "%s",
                 sqlite3_errcode(link->handle) == code ? sqlite3_errmsg(link->handle) : sqlite3_errstr(code));
}

static sqlite3_stmt *prepare(connection *link, const char *text) {
  for (size_t i = 0; i < link->statement_count; i++) {
    if (strcmp(sqlite3_sql(link->statements[i]), text) != 0) continue;
    sqlite3_reset(link->statements[i]);
    return link->statements[i];
  }
  sqlite3_stmt *query = NULL;
  int code = link->statement_count == CACHED_STATEMENTS
                 ? SQLITE_NOMEM
                 : sqlite3_prepare_v3(link->handle, text, -1, SQLITE_PREPARE_PERSISTENT, &query, NULL);
  if (sql_check(link, code)) link->statements[link->statement_count++] = query;
  return query;
}

sqlite3_stmt *sql_query(connection *link, const char *text, const char *types, ...) {
  sqlite3_stmt *query = link->status == STORE_OK ? prepare(link, text) : NULL;
  va_list values;
  va_start(values, types);
  for (int i = 1; query && types[i - 1] && i <= sqlite3_bind_parameter_count(query); i++) {
    if (types[i - 1] == 'i')
      sql_check(link, sqlite3_bind_int64(query, i, va_arg(values, int64_t)));
    else if (types[i - 1] == 'd')
      sql_check(link, sqlite3_bind_double(query, i, va_arg(values, double)));
    else
      sql_check(link, sqlite3_bind_text(query, i, va_arg(values, const char *), -1, SQLITE_STATIC));
  }
  va_end(values);
  return query;
}

bool sql_row(connection *link, sqlite3_stmt *query) {
  if (link->status != STORE_OK) return false;
  int code = sqlite3_step(query);
  return sql_check(link, code) && code == SQLITE_ROW;
}

bool sql_found(connection *link, sqlite3_stmt *query) {
  if (!sql_row(link, query)) sql_fail(link, STORE_MISSING);
  return link->status == STORE_OK;
}

int64_t sql_finish(connection *link, sqlite3_stmt *query) {
  while (sql_row(link, query)) continue;
  return link->status == STORE_OK ? sqlite3_changes64(link->handle) : 0;
}

int64_t sql_first(connection *link, sqlite3_stmt *query) {
  int64_t value = sql_row(link, query) ? sqlite3_column_int64(query, 0) : 0;
  sqlite3_reset(query);
  return value;
}

void sql_script(connection *link, const char *format, ...) {
  buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(&text, format, arguments);
  va_end(arguments);
  if (link->status == STORE_OK)
    sql_check(link, text.failed ? SQLITE_NOMEM : sqlite3_exec(link->handle, text.data, NULL, NULL, NULL));
  buffer_free(&text);
}

char *sql_copy_text(connection *link, sqlite3_stmt *query, int column) {
  if (sqlite3_column_type(query, column) == SQLITE_NULL) return NULL;
  const char *text = (const char *)sqlite3_column_text(query, column);
  char *copy = text ? strdup(text) : NULL;
  if (!copy) sql_check(link, SQLITE_NOMEM);
  return copy;
}

double sql_real(sqlite3_stmt *query, int column) {
  return sqlite3_column_type(query, column) == SQLITE_NULL ? NAN : sqlite3_column_double(query, column);
}
