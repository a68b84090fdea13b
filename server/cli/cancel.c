/* fluxlab cancel */
#include "server/cli/commands.h"

#include "server/cli/remote.h"
#include "server/result/ending.h"

#include <stdlib.h>

int command_cancel(int argc, char **argv) {
  remote server = NEW_REMOTE;
  remote_id target = {0};
  const flag flags[] = {
      {"sweep", FLAG_SWITCH, &target.is_sweep, .help = "ID is a sweep's"}, REMOTE_FLAGS(server), {0}};
  command_line command = {
      "cancel",
      "ID",
      "Cancels a job on a server. Its history so far is kept, and a job that has ended stays as it is.",
      1,
      1,
      flags};
  target.id = parse_id(parse_command_line(&command, argc, argv)[0]);
  remote_open(&server);
  char path[2 * NUMBER_SIZE];
  snprintf(path, sizeof path, "%s/cancel", remote_path(target).text);
  cJSON *reply = remote_call(&server, &(api_call){.path = path, .body = &(buffer){0}});
  remote_close(&server);
  if (!reply) return server.exit_code;
  const char *status = shown_text(reply, "status");
  if (status_named(status) == CANCELLED)
    printf("%s is cancelled\n", remote_name(target).text);
  else if (has_ended(status_named(status)))
    printf("%s has ended: %s\n", remote_name(target).text, status);
  else
    printf("%s is being cancelled\n", remote_name(target).text);
  cJSON_Delete(reply);
  return EXIT_SUCCESS;
}
