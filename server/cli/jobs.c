/* fluxlab jobs */
#include "server/cli/commands.h"

#include "server/base/utf8.h"
#include "server/cli/output_file.h"
#include "server/cli/remote.h"
#include "server/spec/section.h"

#include <stdlib.h>

enum { DEFAULT_LIMIT = 50, LARGEST_PAGE = 1000, OWNER_WIDTH = 12 };
enum { AS_TABLE, AS_JSON };

typedef struct {
  const char *status, *owner, *tag, *sweep, *search;
  int limit, format;
} listing;

static void write_row(buffer *out, const cJSON *job) {
  const char *owner = shown_text(job, "owner");
  const cJSON *sweep = json_get(job, "sweep");
  int padding = OWNER_WIDTH - (int)utf8_count(owner, utf8_prefix(owner, OWNER_WIDTH));
  buffer_format(out, "%7.0f  %-9s  %7.0f%%  %.19sZ  %5s  %s%*s  %s\n",
                cJSON_GetNumberValue(json_get(job, "id")), shown_text(job, "status"),
                floor(100 * cJSON_GetNumberValue(json_get(job, "progress"))), shown_text(job, "created_at"),
                cJSON_IsNumber(sweep) ? number_text(sweep->valuedouble).text : "-", owner, padding, "",
                shown_text(job, "name"));
}

/* The page after `previous`, which is NULL for the first. */
static cJSON *fetch_page(remote *server, const listing *wanted, const cJSON *previous, int most) {
  buffer path = {0};
  buffer_format(&path, "/jobs?limit=%d", most < LARGEST_PAGE ? most : LARGEST_PAGE);
  client_add_query(server->client, &path, "status", wanted->status);
  client_add_query(server->client, &path, "owner", wanted->owner);
  client_add_query(server->client, &path, "tag", wanted->tag);
  client_add_query(server->client, &path, "sweep", wanted->sweep);
  client_add_query(server->client, &path, "q", wanted->search);
  client_add_query(server->client, &path, "cursor", cJSON_GetStringValue(json_get(previous, "next")));
  if (path.failed) exit(complain(EXIT_FAILURE, "there is not enough memory"));
  cJSON *page = remote_call(server, &(api_call){.path = path.data});
  buffer_free(&path);
  return page;
}

/* Returns how many jobs it wrote. */
static int write_page(buffer *out, const cJSON *page, int format) {
  const cJSON *jobs = json_get(page, "jobs");
  int count = 0;
  for (const cJSON *job = jobs ? jobs->child : NULL; job; job = job->next, count++) {
    if (format == AS_JSON)
      json_tree(out, NULL, job);
    else
      write_row(out, job);
  }
  return count;
}

static bool write_list(remote *server, const listing *wanted, buffer *out, bool *has_more) {
  if (wanted->format == AS_JSON)
    buffer_add(out, "{\"jobs\":[");
  else
    buffer_format(out, "%7s  %-9s  %8s  %-20s  %5s  %-*s  %s\n", "ID", "STATUS", "PROGRESS", "CREATED",
                  "SWEEP", OWNER_WIDTH, "OWNER", "NAME");
  cJSON *page = NULL;
  *has_more = true;
  for (int left = wanted->limit; left > 0 && *has_more;) {
    cJSON *previous = page;
    page = fetch_page(server, wanted, previous, left);
    cJSON_Delete(previous);
    if (!page) return false;
    int count = write_page(out, page, wanted->format);
    left -= count;
    *has_more = count > 0 && cJSON_IsString(json_get(page, "next"));
  }
  cJSON_Delete(page);
  if (wanted->format == AS_JSON) buffer_add(out, "]}\n");
  return true;
}

int command_jobs(int argc, char **argv) {
  remote server = NEW_REMOTE;
  listing wanted = {.limit = DEFAULT_LIMIT};
  const flag flags[] = {
      {"status", FLAG_TEXT, &wanted.status, "STATUS",
       .help = "queued, running, succeeded, diverged, failed or cancelled"},
      {"owner", FLAG_TEXT, &wanted.owner, "NAME", .help = "only this user's"},
      {"tag", FLAG_TEXT, &wanted.tag, "TAG", .help = "only those with this tag"},
      {"sweep", FLAG_TEXT, &wanted.sweep, "ID", .help = "only this sweep's; 0 for those in none"},
      {"search", FLAG_TEXT, &wanted.search, "TEXT", "only those with this in their name, notes or tags",
       .letter = 'q'},
      {"limit", FLAG_COUNT, &wanted.limit, "N", "at most so many (default 50)", .least = 1, .most = 1000000},
      {"format", FLAG_CHOICE, &wanted.format, "FORMAT", "table (default) or json",
       .choices = NAMES("table", "json")},
      REMOTE_FLAGS(server),
      {0}};
  command_line command = {"jobs", "", "Lists the jobs on a server, newest first.", 0, 0, flags};
  parse_command_line(&command, argc, argv);
  remote_open(&server);
  buffer text = {0};
  output_file out;
  bool has_more = false;
  int status = EXIT_FAILURE;
  if (!write_list(&server, &wanted, &text, &has_more)) {
    status = server.exit_code;
  } else if (output_open(&out, NULL)) {
    output_text(&out, &text);
    if (output_close(&out)) status = EXIT_SUCCESS;
    if (has_more) complain(0, "these are the newest %d; --limit shows more", wanted.limit);
  }
  buffer_free(&text);
  remote_close(&server);
  return status;
}
