/* Users, their tokens and their browsers' sessions. Secrets arrive here in clear and are stored hashed. */
#ifndef STORE_USERS_H
#define STORE_USERS_H

#include "server/store/store.h"

enum { MAX_USER_NAME = 64 };

typedef struct {
  char name[MAX_USER_NAME + 1];
  bool admin;
  double created_at;
} user;

store_status store_add_user(store *db, const char *name, bool admin, const char *token);
store_status store_rotate_token(store *db, const char *name, const char *token);
store_status store_remove_user(store *db, const char *name);
store_status store_list_users(store *db, void (*visit)(void *context, const user *found), void *context);
/* STORE_MISSING if there are none. */
store_status store_any_user(store *db);

store_status store_user_by_token(store *db, const char *token, user *found);
store_status store_user_by_session(store *db, const char *secret, user *found);
store_status store_add_session(store *db, const char *secret, const char *token, double seconds);
store_status store_remove_session(store *db, const char *secret);

#endif
