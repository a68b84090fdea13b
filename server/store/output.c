#include "server/store/output.h"

#include "server/store/access.h"
#include "server/store/packing.h"

#include <math.h>
#include <stdlib.h>

#define CHUNK_AT                                                                                             \
  "SELECT id, first, count, columns, length(data) FROM chunks WHERE job = ? AND series = ? AND first <= ? "  \
  "ORDER BY first "                                                                                          \
  "DESC LIMIT 1"

static void read_blob(connection *link, const char *table, int64_t row, size_t offset, size_t bytes,
                      void *out) {
  sqlite3_blob *blob = NULL;
  if (sql_check(link, sqlite3_blob_open(link->handle, "main", table, "data", row, 0, &blob)))
    sql_check(link, sqlite3_blob_read(blob, out, (int)bytes, (int)offset));
  sqlite3_blob_close(blob);
}

static void read_packed(connection *link, int64_t row, size_t columns, size_t place, size_t first,
                        size_t count, double *out) {
  uint32_t edges[FL_MAX_COLUMNS + 1] = {(uint32_t)(columns * sizeof(uint32_t))};
  read_blob(link, "chunks", row, 0, edges[0], edges + 1);
  size_t length = edges[place + 1] - edges[place];
  uint8_t *bytes = link->status == STORE_OK ? calloc(length + PACKING_SLACK, 1) : NULL;
  if (bytes) read_blob(link, "chunks", row, edges[place], length, bytes);
  sql_check(link, !bytes                                            ? SQLITE_NOMEM
                  : unpack_column(bytes, length, first, count, out) ? SQLITE_OK
                                                                    : SQLITE_CORRUPT);
  free(bytes);
}

/* Returns how many rows it read. */
static size_t read_from_chunk(connection *link, sqlite3_stmt *query, int column, size_t first, size_t count,
                              double *out) {
  if (!sql_row(link, query)) return 0;
  size_t skipped = first - (size_t)sqlite3_column_int64(query, 1),
         rows = (size_t)sqlite3_column_int64(query, 2);
  if (skipped >= rows) return 0;
  if (count > rows - skipped) count = rows - skipped;
  size_t columns = decode_columns((uint32_t)sqlite3_column_int64(query, 3)), place = (size_t)column;
  int64_t id = sqlite3_column_int64(query, 0);
  if (columns > FL_MAX_COLUMNS)
    sql_check(link, SQLITE_CORRUPT);
  else if (place >= columns)
    for (size_t i = 0; i < count; i++) out[i] = NAN;
  else if ((size_t)sqlite3_column_int64(query, 4) < columns * rows * sizeof *out)
    read_packed(link, id, columns, place, skipped, count, out);
  else
    read_blob(link, "chunks", id, (place * rows + skipped) * sizeof *out, count * sizeof *out, out);
  return count;
}

static bool read_series(const source *self, series_id series, int column, size_t first, size_t count,
                        double *out) {
  const stored_source *stored = (const stored_source *)self;
  connection *link = store_borrow(stored->db);
  for (size_t taken = 0; count > 0 && link->status == STORE_OK;
       out += taken, first += taken, count -= taken) {
    sqlite3_stmt *query = sql_query(link, CHUNK_AT, "iii", stored->job, (int64_t)series, (int64_t)first);
    taken = read_from_chunk(link, query, column, first, count, out);
    if (taken == 0) sql_fail(link, STORE_MISSING);
  }
  return store_return(stored->db, link) == STORE_OK;
}

store_status store_open_source(store *db, int64_t job, stored_source *opened) {
  *opened = (stored_source){.source.read = read_series, .db = db, .job = job};
  connection *link = store_borrow(db);
  for (int series = 0; series < SERIES_COUNT; series++) {
    sqlite3_stmt *query = sql_query(link, CHUNK_AT, "iii", job, (int64_t)series, (int64_t)INT64_MAX);
    if (!sql_row(link, query)) continue;
    opened->source.length[series] = (size_t)(sqlite3_column_int64(query, 1) + sqlite3_column_int64(query, 2));
  }
  return store_return(db, link);
}

store_status store_load_checkpoint(store *db, int64_t job, checkpoint **saved) {
  *saved = NULL;
  connection *link = store_borrow(db);
  sqlite3_stmt *query =
      sql_query(link,
                "SELECT history_rows, snapshots, snapshot_values, solve_seconds, length(data) "
                "FROM checkpoints WHERE job = ?",
                "i", job);
  if (!sql_row(link, query)) return store_return(db, link);
  checkpoint head = {.history_rows = (size_t)sqlite3_column_int64(query, 0),
                     .snapshots = (size_t)sqlite3_column_int64(query, 1),
                     .snapshot_values = (size_t)sqlite3_column_int64(query, 2),
                     .solve_seconds = sqlite3_column_double(query, 3),
                     .length = (size_t)sqlite3_column_int64(query, 4) / sizeof(double)};
  checkpoint *loaded = malloc(sizeof head + head.length * sizeof(double));
  if (loaded) {
    *loaded = head;
    read_blob(link, "checkpoints", job, 0, head.length * sizeof(double), loaded->solver);
  }
  if (sql_check(link, loaded ? SQLITE_OK : SQLITE_NOMEM))
    *saved = loaded;
  else
    free(loaded);
  return store_return(db, link);
}
