/* Tells Fluxlab's databases from other files, and runs schema/migrations on them. user_version counts those
 * that ran. */
#include "server/store/access.h"

#include "server/base/assets.h"

#include <endian.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MIGRATIONS "schema/migrations/"

static int newest_version(void) {
  int count = 0;
  for (const asset *file = NULL; (file = asset_next(MIGRATIONS, file));) count++;
  return count;
}

static bool check_version(int64_t version, const char *path, fl_error *error) {
  return version <= newest_version() || fl_fail(error,
                                                "%s was written by a newer version of Fluxlab (its schema is "
                                                "%d, and this one knows %d); upgrade Fluxlab",
                                                path, (int)version, newest_version());
}

static bool refuse_foreign(const char *path, fl_error *error) {
  return fl_fail(error, "%s is an SQLite database, but not one of Fluxlab's; name another file with --db",
                 path);
}

bool store_check_header(int file, const char *path, fl_error *error) {
  enum { VERSION_WORD = 15, APPLICATION_WORD = 17 };
  uint32_t header[25];
  struct stat facts;
  bool regular = fstat(file, &facts) == 0 && S_ISREG(facts.st_mode);
  if (regular && facts.st_size == 0) return true;
  if (!regular || pread(file, header, sizeof header, 0) != sizeof header ||
      memcmp(header, "SQLite format 3", 16) != 0)
    return fl_fail(error, "%s is not a database; name another file with --db", path);
  uint32_t application = be32toh(header[APPLICATION_WORD]);
  if (application == APPLICATION_ID) return check_version(be32toh(header[VERSION_WORD]), path, error);
  return application == 0 || refuse_foreign(path, error);
}

int store_identify(connection *link, const char *path, fl_error *error) {
  int64_t tables = sql_number(link, "SELECT count(*) FROM sqlite_schema", "");
  int64_t application = sql_number(link, "PRAGMA application_id", ""),
          version = sql_number(link, "PRAGMA user_version", "");
  bool usable = false;
  if (link->status != STORE_OK)
    fl_fail(error, "cannot read the database %s: %s", path, link->cause.message);
  else if (application != APPLICATION_ID && (tables > 0 || version != 0))
    refuse_foreign(path, error);
  else
    usable = check_version(version, path, error);
  return usable ? (int)version : -1;
}

bool store_migrate(store *db, fl_error *error) {
  connection *link = db->writer;
  int version = store_identify(link, db->path, error);
  if (version < 0 || version == newest_version()) return version >= 0;
  if (!db->exclusive)
    return fl_fail(
        error, "a server of another version is using %s; use that version's program, or restart the server",
        db->path);

  if (version == 0) sql_script(link, "PRAGMA page_size = %d; PRAGMA auto_vacuum = INCREMENTAL", PAGE_BYTES);
  sql_script(link, "BEGIN IMMEDIATE; PRAGMA application_id = %d", APPLICATION_ID);
  int number = 0;
  for (const asset *file = NULL; (file = asset_next(MIGRATIONS, file));)
    if (++number > version) sql_script(link, "%s; PRAGMA user_version = %d", file->start, number);
  sql_script(link, "COMMIT");
  return link->status == STORE_OK ||
         fl_fail(error, "cannot set up the database %s: %s", db->path, link->cause.message);
}
