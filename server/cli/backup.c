/* fluxlab backup */
#include "server/cli/commands.h"

#include "server/cli/flags.h"
#include "server/store/store.h"

#include <stdlib.h>

int command_backup(int argc, char **argv) {
  const char *database = DEFAULT_DATABASE;
  const flag flags[] = {
      {"db", FLAG_TEXT, &database, "FILE", .help = "the database (default " DEFAULT_DATABASE ")"}, {0}};
  command_line command = {
      "backup",
      "TARGET",
      "Writes a consistent copy of the database to the new file TARGET, also while a server runs.",
      1,
      1,
      flags};
  const char *target = parse_command_line(&command, argc, argv)[0];
  fl_error error;
  return store_backup(database, target, &error) ? EXIT_SUCCESS : complain(EXIT_FAILURE, "%s", error.message);
}
