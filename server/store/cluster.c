#include "server/store/cluster.h"

#include "server/store/access.h"

#include <stdio.h>

store_status store_instance_name(store *db, slurm_name *name) {
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(link, "SELECT name FROM instance", "");
  if (sql_found(link, query)) snprintf(name->text, sizeof name->text, "%s", sqlite3_column_text(query, 0));
  return store_return(db, link);
}

typedef struct {
  const char *batch;
  int64_t slurm_id;
  const int64_t *jobs;
  size_t count;
} assignment;

static void assign(connection *link, void *context) {
  const assignment *a = context;
  for (size_t task = 0; task < a->count; task++)
    sql_run(link, "UPDATE jobs SET slurm_batch = ?, slurm_task = ?, slurm_id = nullif(?, 0) WHERE id = ?",
            "tiii", a->batch, (int64_t)task, a->slurm_id, a->jobs[task]);
}

store_status store_assign_batch(store *db, const char *batch, int64_t slurm_id, const int64_t *jobs,
                                size_t count) {
  return store_write(db, WRITE_USES_RESERVE, assign, &(assignment){batch, slurm_id, jobs, count});
}
