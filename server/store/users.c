#include "server/store/users.h"

#include "server/base/clock.h"
#include "server/base/secret.h"
#include "server/store/access.h"

#include <stdio.h>
#include <string.h>

/* One statement that is meant to change a row. If it changes none, the status is `otherwise`. */
typedef struct {
  const char *text;
  const char *key, *other;
  double number;
  store_status otherwise;
} change;

static hex_key hash(const char *secret) {
  return secret_hash(secret, strlen(secret));
}

static void apply(connection *link, void *context) {
  const change *c = context;
  if (sql_run(link, c->text, "ttdd", c->key, c->other, c->number, calendar_time()) == 0)
    sql_fail(link, c->otherwise);
  sql_run(link,
          "DELETE FROM sessions WHERE expires_at < ? OR token_hash NOT IN (SELECT token_hash FROM users)",
          "d", calendar_time());
}

static store_status write_change(store *db, change c) {
  return store_write(db, WRITE_USES_RESERVE, apply, &c);
}

store_status store_add_user(store *db, const char *name, bool admin, const char *token) {
  return write_change(db, (change){"INSERT OR IGNORE INTO users VALUES (?1, ?3, ?2, ?4)", name,
                                   hash(token).text, admin, STORE_CONFLICT});
}

store_status store_rotate_token(store *db, const char *name, const char *token) {
  return write_change(db, (change){"UPDATE users SET token_hash = ?2 WHERE name = ?1", name, hash(token).text,
                                   0, STORE_MISSING});
}

store_status store_remove_user(store *db, const char *name) {
  return write_change(db, (change){"DELETE FROM users WHERE name = ?1", name, NULL, 0, STORE_MISSING});
}

store_status store_add_session(store *db, const char *secret, const char *token, double seconds) {
  return write_change(db, (change){"INSERT INTO sessions VALUES (?1, ?2, ?3 + ?4)", hash(secret).text,
                                   hash(token).text, seconds, STORE_ERROR});
}

store_status store_remove_session(store *db, const char *secret) {
  return write_change(
      db, (change){"DELETE FROM sessions WHERE secret_hash = ?1", hash(secret).text, NULL, 0, STORE_OK});
}

static void read_user(sqlite3_stmt *query, user *found) {
  snprintf(found->name, sizeof found->name, "%s", sqlite3_column_text(query, 0));
  found->admin = sqlite3_column_int(query, 1);
  found->created_at = sqlite3_column_double(query, 2);
}

store_status store_list_users(store *db, void (*visit)(void *context, const user *found), void *context) {
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(link, "SELECT name, admin, created_at FROM users ORDER BY name", "");
  for (user found; sql_row(link, query); visit(context, &found)) read_user(query, &found);
  return store_return(db, link);
}

store_status store_any_user(store *db) {
  connection *link = store_borrow(db);
  if (!sql_number(link, "SELECT 1 FROM users LIMIT 1", "")) sql_fail(link, STORE_MISSING);
  return store_return(db, link);
}

static store_status find_user(store *db, const char *text, const char *secret, user *found) {
  hex_key key = hash(secret);
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(link, text, "td", key.text, calendar_time());
  if (sql_found(link, query)) read_user(query, found);
  return store_return(db, link);
}

store_status store_user_by_token(store *db, const char *token, user *found) {
  return find_user(db, "SELECT name, admin, created_at FROM users WHERE token_hash = ?", token, found);
}

store_status store_user_by_session(store *db, const char *secret, user *found) {
  return find_user(db,
                   "SELECT name, admin, created_at FROM sessions JOIN users USING (token_hash) "
                   "WHERE secret_hash = ? AND expires_at > ?",
                   secret, found);
}
