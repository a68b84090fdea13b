/* fluxlab submit */
#include "server/cli/commands.h"

#include "server/base/secret.h"
#include "server/cli/from_file.h"
#include "server/cli/remote_result.h"
#include "server/cli/spec_file.h"
#include "server/spec/sweep.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

typedef struct {
  const char *path, *key, *from;
  buffer bytes;
  bool is_sweep;
} outgoing_spec;

static bool complain_of_faults(const char *path, const cJSON *problem) {
  const cJSON *errors = json_get(problem, "errors");
  faults list = {0};
  for (const cJSON *error = errors ? errors->child : NULL; error; error = error->next)
    fault(&list, shown_text(error, "pointer"), "%s", shown_text(error, "detail"));
  bool has_faults = list.count > 0;
  if (has_faults) spec_file_complain(path, &list);
  faults_free(&list);
  return has_faults;
}

/* The new id, or 0 after a complaint. */
static int64_t send_spec(remote *server, const outgoing_spec *spec) {
  api_call call = {spec->is_sweep ? "/sweeps" : "/jobs", &spec->bytes, .idempotency_key = spec->key};
  api_reply reply;
  int64_t id = 0;
  if (client_call(server->client, &call, &reply)) {
    double number = cJSON_GetNumberValue(json_get(reply.document, "id"));
    id = number >= 1 && number <= 1e15 ? (int64_t)number : complain(0, "the server's reply has no id");
  } else if (complain_of_faults(spec->path, reply.document)) {
    server->exit_code = EXIT_USAGE;
  } else {
    remote_complain(server, &reply);
    if (reply.may_have_acted)
      complain(0, "the server may have stored it; to submit it at most once, repeat this with --key %s",
               spec->key);
  }
  cJSON_Delete(reply.document);
  return id;
}

static int print_id(remote_id made, output_file *out) {
  buffer line = {0};
  buffer_format(&line, "%" PRId64 "\n", made.id);
  output_text(out, &line);
  buffer_free(&line);
  if (!output_close(out)) return complain(EXIT_FAILURE, "it was stored as %s", remote_name(made).text);
  /* Jobs and sweeps are numbered separately. */
  if (made.is_sweep) complain(0, "this is a sweep's id, so get and cancel need --sweep");
  return EXIT_SUCCESS;
}

static int submit(remote *server, const outgoing_spec *spec, const result_wish *wish) {
  output_file out;
  if (!output_open(&out, wish->output)) return EXIT_USAGE;
  remote_id made = {spec->is_sweep, send_spec(server, spec)};
  if (made.id) return wish->wait ? remote_write_result(server, made, wish, &out) : print_id(made, &out);
  output_discard(&out);
  return server->exit_code;
}

/* The server cannot read the file, so the state travels in the spec. */
static bool add_earlier_state(outgoing_spec *spec, cJSON *document) {
  from_file earlier;
  from_file_open(&earlier, spec->from);
  bool added = from_file_apply(&earlier, document, MAX_JSON_VALUES);
  bool has_few_values = earlier.state.nodes * (size_t)earlier.state.variables <= MAX_JSON_VALUES;
  from_file_unload(&earlier);
  if (!added) return false;
  buffer_clear(&spec->bytes);
  json_tree(&spec->bytes, NULL, document);
  return (has_few_values && spec->bytes.length <= MAX_DOCUMENT_BYTES) ||
         complain(
             false,
             "--from: the state in %s is too large to send, since a spec has at most 8 MiB. If it is of a "
             "job on this server, write \"initial\": {\"job\": ID} instead",
             spec->from);
}

static bool is_plain_word(const char *text) {
  while (isgraph((unsigned char)*text)) text++;
  return !*text;
}

int command_submit(int argc, char **argv) {
  remote server = NEW_REMOTE;
  result_wish wish = {0};
  outgoing_spec spec = {0};
  const flag flags[] = {
      RESULT_FLAGS(wish),
      FROM_FLAG(spec.from),
      {"key", FLAG_TEXT, &spec.key, "WORD", .help = "the same spec with the same key is stored only once"},
      REMOTE_FLAGS(server),
      {0}};
  command_line command = {
      "submit",
      "SPEC",
      "Sends the job or sweep in the file SPEC (- is the standard input) to a server, and prints its id.\n"
      "The token is taken from FLUXLAB_TOKEN.",
      1,
      1,
      flags};
  spec.path = parse_command_line(&command, argc, argv)[0];
  if (!wish.wait && wish_selects(&wish))
    return complain(EXIT_USAGE,
                    "without --wait there is only the id to print, and no format or part to choose");
  if (spec.key && !is_plain_word(spec.key)) return complain(EXIT_USAGE, "--key: expected one word in ASCII");
  hex_key fresh_key;
  if (!spec.key && !secret_new(&fresh_key)) return complain(EXIT_FAILURE, "cannot make a random key");
  if (!spec.key) spec.key = fresh_key.text;

  cJSON *document = spec_file_load(spec.path, &spec.bytes);
  spec.is_sweep = document && is_sweep(document);
  int status = EXIT_USAGE;
  if (document && check_wish(&wish, spec.is_sweep) && (!spec.from || add_earlier_state(&spec, document))) {
    remote_open(&server);
    status = submit(&server, &spec, &wish);
    remote_close(&server);
  }
  cJSON_Delete(document);
  buffer_free(&spec.bytes);
  return status;
}
