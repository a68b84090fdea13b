#include "server/cli/remote.h"

#include "server/client/curl.h"

#include <ctype.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ID_DIGITS = 15 };

static atomic_bool interrupted;

short_text remote_name(remote_id target) {
  short_text name;
  snprintf(name.text, sizeof name.text, "%s %" PRId64, target.is_sweep ? "sweep" : "job", target.id);
  return name;
}

short_text remote_path(remote_id target) {
  short_text path;
  snprintf(path.text, sizeof path.text, "/%s/%" PRId64, target.is_sweep ? "sweeps" : "jobs", target.id);
  return path;
}

int64_t parse_id(const char *text) {
  size_t digits = strspn(text, "0123456789");
  if (digits == 0 || digits > MOST_ID_DIGITS || text[digits])
    exit(complain(EXIT_USAGE, "found \"%s\"; expected an id, which is a whole number", text));
  return strtoll(text, NULL, 10);
}

/* Those of ASCII, and in UTF-8 those from U+0080 to U+009F. */
static char *blank_control_characters(char *text) {
  for (unsigned char *byte = (unsigned char *)text; *byte; byte++) {
    if (byte[0] == 0xc2 && byte[1] >= 0x80 && byte[1] <= 0x9f) byte[0] = byte[1] = ' ';
    if (iscntrl(*byte)) *byte = ' ';
  }
  return text;
}

const char *shown_text(const cJSON *object, const char *key) {
  char *text = cJSON_GetStringValue(key ? json_get(object, key) : object);
  return text ? blank_control_characters(text) : "";
}

static void note_interruption(int signal_number) {
  (void)signal_number;
  interrupted = true;
}

static void announce_retry(void *context, const char *cause) {
  fl_error copy;
  fl_fail(&copy, "%s", cause);
  progress_bar_erase(&((remote *)context)->bar);
  complain(0, "%s (trying again)", blank_control_characters(copy.message));
}

static const char *from_environment(const char *name, const char *otherwise) {
  const char *value = getenv(name);
  return value && *value ? value : otherwise;
}

/* A token that was read from a file may bring blanks and a line end along. */
static const char *read_token(buffer *token) {
  static const char blanks[] = " \t\r\n";
  const char *text = from_environment("FLUXLAB_TOKEN", "");
  text += strspn(text, blanks);
  size_t length = 0;
  while (isgraph((unsigned char)text[length])) length++;
  if (text[length + strspn(text + length, blanks)])
    exit(complain(EXIT_USAGE, "FLUXLAB_TOKEN should hold one word, as fluxlab user add printed it"));
  buffer_append(token, text, length);
  return length ? buffer_text(token) : NULL;
}

void remote_open(remote *server) {
  client_options *options = &server->options;
  if (!options->server) options->server = from_environment("FLUXLAB_SERVER", DEFAULT_SERVER);
  if (!options->ca_cert) options->ca_cert = from_environment("FLUXLAB_CA_CERT", NULL);
  options->token = read_token(&server->token);
  options->stop = &interrupted;
  options->on_first_retry = announce_retry;
  options->context = server;
  fl_error error;
  if (!load_curl(&error)) exit(complain(EXIT_FAILURE, "%s", error.message));
  server->client = client_new(options, &error);
  if (!server->client) exit(complain(EXIT_USAGE, "%s", error.message));
  struct sigaction action = {.sa_handler = note_interruption, .sa_flags = (int)SA_RESETHAND};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
}

void remote_close(remote *server) {
  client_free(server->client);
  buffer_free(&server->token);
}

void remote_complain(remote *server, const api_reply *reply) {
  progress_bar_erase(&server->bar);
  fl_error failure = reply->failure;
  const char *detail = shown_text(reply->document, "detail");
  if (interrupted)
    complain(0, "interrupted");
  else if (reply->status == 401)
    complain(0, "%s",
             server->options.token ? "the server does not accept the token in FLUXLAB_TOKEN"
                                   : "the server needs a token; put yours into FLUXLAB_TOKEN");
  else
    complain(0, "%s", *detail ? detail : blank_control_characters(failure.message));
  server->last_status = reply->status;
  bool is_bad_input = reply->status == 400 || reply->status == 413 || reply->status == 422;
  server->exit_code = is_bad_input ? EXIT_USAGE : EXIT_FAILURE;
}

cJSON *remote_call(remote *server, const api_call *call) {
  api_reply reply;
  if (client_call(server->client, call, &reply)) return reply.document;
  remote_complain(server, &reply);
  cJSON_Delete(reply.document);
  return NULL;
}
