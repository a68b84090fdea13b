/* fluxlab get */
#include "server/cli/commands.h"

#include "server/cli/remote_result.h"

#include <stdlib.h>

int command_get(int argc, char **argv) {
  remote server = NEW_REMOTE;
  result_wish wish = {0};
  remote_id target = {0};
  const flag flags[] = {{"sweep", FLAG_SWITCH, &target.is_sweep, .help = "ID is a sweep's"},
                        RESULT_FLAGS(wish),
                        REMOTE_FLAGS(server),
                        {0}};
  command_line command = {"get", "ID", "Prints the result of a job on a server, or a part of it.",
                          1,     1,    flags};
  target.id = parse_id(parse_command_line(&command, argc, argv)[0]);
  if (!check_wish(&wish, target.is_sweep)) return EXIT_USAGE;
  remote_open(&server);
  output_file out;
  int status =
      output_open(&out, wish.output) ? remote_write_result(&server, target, &wish, &out) : EXIT_USAGE;
  remote_close(&server);
  return status;
}
