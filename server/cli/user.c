/* fluxlab user: works beside a running server, which sees each change at its next request. */
#include "server/cli/commands.h"

#include "server/base/clock.h"
#include "server/base/secret.h"
#include "server/base/utf8.h"
#include "server/cli/flags.h"
#include "server/spec/section.h"
#include "server/store/users.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { ADD, LIST, REMOVE, ROTATE };

static bool is_user_name(const char *name) {
  for (const unsigned char *at = (const unsigned char *)name; *at; at++)
    if (*at < 0x80 && !isalnum(*at) && (at == (const unsigned char *)name || !strchr("._-@", *at)))
      return false;
  return *name && strlen(name) <= MAX_USER_NAME && utf8_is_valid(name);
}

static void print_user(void *context, const user *found) {
  (void)context;
  printf("%s\t%s\t%s\n", found->name, found->admin ? "admin" : "user", timestamp(found->created_at).text);
}

static int act(store *db, int action, const char *name, bool admin) {
  hex_key token;
  if (!secret_new(&token)) return complain(EXIT_FAILURE, "the system gives no random numbers");
  store_status status = action == ADD      ? store_add_user(db, name, admin, token.text)
                        : action == ROTATE ? store_rotate_token(db, name, token.text)
                        : action == REMOVE ? store_remove_user(db, name)
                                           : store_list_users(db, print_user, NULL);
  if (status == STORE_CONFLICT)
    return complain(EXIT_FAILURE, "the user %s exists already; fluxlab user rotate gives a new token", name);
  if (status == STORE_MISSING)
    return complain(EXIT_FAILURE, "there is no user %s; fluxlab user list shows them", name);
  if (status != STORE_OK)
    return complain(EXIT_FAILURE, status == STORE_FULL ? "the disk is full" : "the database failed");
  if (action == ADD || action == ROTATE) puts(token.text);
  if (action == REMOVE && store_any_user(db) == STORE_MISSING)
    complain(0, "that was the last user: a server on loopback is open now, and any other admits no one");
  return fflush(stdout) == 0 ? EXIT_SUCCESS : complain(EXIT_FAILURE, "cannot write to the standard output");
}

int command_user(int argc, char **argv) {
  const char *database = DEFAULT_DATABASE, *const *actions = NAMES("add", "list", "remove", "rotate");
  bool admin = false;
  const flag flags[] = {
      {"db", FLAG_TEXT, &database, "FILE", .help = "the database (default " DEFAULT_DATABASE ")"},
      {"admin", FLAG_SWITCH, &admin,
       .help = "with add: the user may change, cancel and delete everyone's jobs"},
      {0}};
  command_line command = {
      "user",
      "add NAME | rotate NAME | remove NAME | list",
      "Manages who may use a server. add and rotate print the new token, which is not stored.",
      1,
      2,
      flags};
  char **operands = parse_command_line(&command, argc, argv);
  const char *name = operands[1];
  int action = match_name(operands[0], actions);
  if (action == NO_CHOICE)
    return complain(EXIT_USAGE, "unknown action \"%s\"; expected %s", operands[0],
                    list_names(actions, "or").text);
  if ((action == LIST) != !name)
    return complain(EXIT_USAGE, "user %s takes %s", actions[action], name ? "no name" : "a name");
  if (admin && action != ADD) return complain(EXIT_USAGE, "--admin goes with add only");
  if (action == ADD && !is_user_name(name))
    return complain(
        EXIT_USAGE,
        "a name starts with a letter or digit, goes on with those or . _ - @, and has at most %d bytes",
        MAX_USER_NAME);

  fl_error error;
  store *db = store_open(database, &(store_options){.creates = action == ADD}, &error);
  if (!db) return complain(EXIT_FAILURE, "%s", error.message);
  int status = act(db, action, name, admin);
  store_close(db);
  return status;
}
