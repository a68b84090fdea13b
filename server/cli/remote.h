/* What the commands that talk to a server share: their flags, the connection, and how failures are shown. */
#ifndef CLI_REMOTE_H
#define CLI_REMOTE_H

#include "server/base/number.h"
#include "server/cli/flags.h"
#include "server/cli/progress_bar.h"
#include "server/client/client.h"

#include <math.h>
#include <stdlib.h>

#define DEFAULT_SERVER "http://127.0.0.1:8080"

/* Starts as NEW_REMOTE. */
typedef struct {
  client_options options;
  client *client;
  buffer token;
  progress_bar bar;
  long last_status; /* of the last call that failed */
  int exit_code;    /* for that failure */
} remote;

#define NEW_REMOTE ((remote){.options.retry_seconds = NAN, .exit_code = EXIT_FAILURE})

/* clang-format off */
#define REMOTE_FLAGS(server_link) \
  {"server", FLAG_TEXT, &(server_link).options.server, "URL", \
   .help = "default: FLUXLAB_SERVER, or " DEFAULT_SERVER}, \
  {"ca-cert", FLAG_TEXT, &(server_link).options.ca_cert, "FILE", \
   .help = "trust this PEM certificate (default: FLUXLAB_CA_CERT)"}, \
  {"retry-time", FLAG_SECONDS, &(server_link).options.retry_seconds, "TIME", \
   .help = "how long to try again (default 2m; 3s if never reached)"}
/* clang-format on */

/* A job or a sweep on the server. */
typedef struct {
  bool is_sweep;
  int64_t id;
} remote_id;

/* "job 3", and "/jobs/3". */
short_text remote_name(remote_id target);
short_text remote_path(remote_id target);
/* Exits with EXIT_USAGE unless the text is an id. */
int64_t parse_id(const char *text);

/* Exits after a complaint if the options are bad. From here on, Ctrl-C makes calls fail. */
void remote_open(remote *server);
void remote_close(remote *server);

/* The reply's document, or NULL after a complaint. */
cJSON *remote_call(remote *server, const api_call *call);
/* Shows why a call failed, and sets the exit code. */
void remote_complain(remote *server, const api_reply *reply);

/* A member that is text (with a NULL key, the value itself), or "". Control characters in it become blanks,
 * since others' text goes to a terminal. */
const char *shown_text(const cJSON *object, const char *key);

#endif
