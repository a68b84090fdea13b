#include "server/store/sweeps.h"

#include "server/store/access.h"

#include <stdlib.h>

#define SWEEP_COLUMNS "SELECT id, first_job, last_job, created_at, owner, name, notes, tags, "

void stored_sweep_free(stored_sweep *sweep) {
  free(sweep->owner);
  free(sweep->spec);
  labels_free(&sweep->labels);
  *sweep = (stored_sweep){0};
}

static void read_sweep(connection *link, sqlite3_stmt *query, stored_sweep *sweep) {
  int column = 0;
  sweep->id = sqlite3_column_int64(query, column++);
  sweep->first_job = sqlite3_column_int64(query, column++);
  sweep->last_job = sqlite3_column_int64(query, column++);
  sweep->created_at = sqlite3_column_double(query, column++);
  char **texts[] = {&sweep->owner, &sweep->labels.name, &sweep->labels.notes, &sweep->labels.tags,
                    &sweep->spec};
  for (size_t i = 0; i < FL_COUNT(texts); i++) *texts[i] = sql_copy_text(link, query, column++);
}

store_status store_get_sweep(store *db, int64_t id, stored_sweep *sweep) {
  *sweep = (stored_sweep){0};
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(link, SWEEP_COLUMNS "spec FROM sweeps WHERE id = ?", "i", id);
  if (sql_found(link, query)) read_sweep(link, query, sweep);
  if (link->status != STORE_OK) stored_sweep_free(sweep);
  return store_return(db, link);
}

store_status store_list_sweeps(store *db, const char *owner, int64_t before,
                               bool (*visit)(void *context, const stored_sweep *sweep), void *context) {
  connection *link = store_borrow(db);
  sqlite3_stmt *query =
      sql_query(link,
                owner ? SWEEP_COLUMNS "NULL FROM sweeps WHERE id < ? AND owner = ? ORDER BY id DESC"
                      : SWEEP_COLUMNS "NULL FROM sweeps WHERE id < ? ORDER BY id DESC",
                "it", before, owner);
  for (bool goes_on = true; goes_on && sql_row(link, query);) {
    stored_sweep sweep = {0};
    read_sweep(link, query, &sweep);
    goes_on = link->status == STORE_OK && visit(context, &sweep);
    stored_sweep_free(&sweep);
  }
  return store_return(db, link);
}
