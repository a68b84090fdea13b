/* fluxlab serve */
#include "server/cli/commands.h"

#include "server/base/log.h"
#include "server/cli/flags.h"
#include "server/cli/listen.h"
#include "server/cli/openblas.h"
#include "server/http/connections.h"
#include "server/http/http.h"
#include "server/store/users.h"

#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
  LARGEST_PEM = 1 << 20,
  USUAL_PORT = 8080,
  USUAL_MAX_QUEUED = 20000,
  USUAL_SLURM_THRESHOLD = 60,
  USUAL_MAX_CONNECTIONS = 1000,
  FEWEST_CONNECTIONS = 8
};

typedef struct {
  const char *database, *host, *certificate_file, *key_file, *public_url;
  store_options store;
  service_options service;
  http_options http;
  address address;
  buffer certificate, key, origin, path;
} settings;

/* A semaphore, since a library may start threads before main, which would still get signals that main blocks.
 */
static sem_t stop_requested;

static void request_stop(int signal_number) {
  (void)signal_number;
  int saved = errno;
  sem_post(&stop_requested);
  errno = saved;
}

static void prepare_process(void) {
  sem_init(&stop_requested, 0, 0);
  struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
  struct rlimit files;
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

static double resource_limit(int resource) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return (double)limit.rlim_cur;
}

static double container_thread_limit(void) {
  buffer text = {0};
  double limit =
      buffer_read_file(&text, "/sys/fs/cgroup/pids.max", 32) ? strtod(buffer_text(&text), NULL) : 0;
  buffer_free(&text);
  return limit > 0 ? limit : INFINITY;
}

/* Stalled connections are dropped only at the server's own limit, so that must come before the system's. A
 * connection needs a thread with its stack, a socket, and at times a reader of the database with two files.
 */
static void fit_connections_to_limits(http_options *http) {
  const double address_space = resource_limit(RLIMIT_AS), heap_bytes = 0x1p27;
  const struct {
    const char *name;
    double connections;
  } limits[] = {{"address space", address_space / 4 / CONNECTION_STACK_BYTES},
                {"open files", resource_limit(RLIMIT_NOFILE) / 3},
                {"threads", fmin(resource_limit(RLIMIT_NPROC), container_thread_limit()) / 2}};
  for (size_t i = 0; i < FL_COUNT(limits); i++) {
    double most = fmax(limits[i].connections - CLOSING_CONNECTIONS, FEWEST_CONNECTIONS);
    if (most >= http->max_connections) continue;
    http->max_connections = (int)most;
    log_line("connections: the system's limit on %s leaves room for %d", limits[i].name, (int)most);
  }
  /* glibc gives threads heaps of their own, and each takes up to heap_bytes of address space at once. */
  if (isfinite(address_space)) mallopt(M_ARENA_MAX, (int)fmax(1, fmin(address_space / 4 / heap_bytes, 64)));
}

/* Once glibc has freed a large block, it takes later ones of that size from the thread's heap and keeps them
 * there. Each thread that had read a large state would then hold on to its memory. */
static void return_large_blocks_at_once(void) {
  enum { LARGE_BLOCK = 1 << 20, SPARE_BYTES_PER_HEAP = 4 << 20 };
  mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
  mallopt(M_TRIM_THRESHOLD, SPARE_BYTES_PER_HEAP);
}

static void read_flags(settings *s, int argc, char **argv) {
  pool_options *pool = &s->service.pool;
  slurm_options *slurm = &s->service.slurm;
  const flag flags[] = {
      {"db", FLAG_TEXT, &s->database, "FILE",
       .help = "the database, made if need be (default " DEFAULT_DATABASE ")"},
      {"host", FLAG_TEXT, &s->host, "ADDR",
       .help = "the address to listen on (default 127.0.0.1); any but loopback needs a user"},
      {"port", FLAG_COUNT, &s->http.port, "N", "the port (default 8080); 0 picks a free one", .most = 65535},
      {"workers", FLAG_COUNT, &pool->workers, "N", "threads that solve (default: one per core)", .least = 1,
       .most = MOST_THREADS},
      {"tls-cert", FLAG_TEXT, &s->certificate_file, "FILE",
       .help = "serve HTTPS with this PEM certificate chain"},
      {"tls-key", FLAG_TEXT, &s->key_file, "FILE", .help = "and this PEM key"},
      {"public-url", FLAG_TEXT, &s->public_url, "URL",
       .help = "the address of a reverse proxy in front, with its path; needs a user"},
      {"max-connections", FLAG_COUNT, &s->http.max_connections, "N",
       "open connections; beyond it the longest-stalled is dropped (default 1000)",
       .least = FEWEST_CONNECTIONS, .most = 1e5},
      {"max-waits", FLAG_COUNT, &s->http.max_waits, "N",
       "waits and event streams per user (default: a quarter of the connections)", .least = 1, .most = 1e5},
      {"max-queued", FLAG_COUNT, &s->service.max_queued, "N", "unfinished jobs per user (default 20000)",
       .least = 1, .most = 1e9},
      {"max-run-time", FLAG_SECONDS, &pool->time_limit, "TIME",
       "solving time per job, such as 90, 15m or 2h (default 30d)", .least = 0.001},
      {"max-memory", FLAG_BYTES, &pool->memory_budget, "SIZE",
       "for all running and paused jobs, such as 8G (default: half the machine's)", .least = 0x1p20},
      {"max-db-size", FLAG_BYTES, &s->store.max_bytes, "SIZE",
       "where the database counts as full (default: when the disk is)", .least = 0x1p20},
      {"max-user-storage", FLAG_BYTES, &s->store.quota, "SIZE", "each user's storage quota (default: none)",
       .least = 0x1p20},
      {"checkpoint-interval", FLAG_SECONDS, &pool->checkpoint_seconds, "TIME",
       "solving time between a job's checkpoints (default 5s)", .least = 0.001},
      {"slurm-dir", FLAG_TEXT, &slurm->folder, "DIR",
       .help = "send long jobs to Slurm, through this folder that the nodes share"},
      {"slurm-threshold", FLAG_SECONDS, &slurm->threshold, "TIME",
       .help = "the estimated run time above which a job goes there (default 60s)"},
      {"slurm-partition", FLAG_TEXT, &slurm->partition, "NAME", .help = "the partition to submit to"},
      {"slurm-account", FLAG_TEXT, &slurm->account, "NAME", .help = "the account to charge"},
      {"slurm-program", FLAG_TEXT, &slurm->program, "FILE",
       .help = "fluxlab on the nodes (default: a copy in the shared folder)"},
      {0}};
  parse_command_line(
      &(command_line){"serve", "", "Serves the API and the page until SIGTERM or Ctrl-C.", 0, 0, flags}, argc,
      argv);
  if (!slurm->folder && (slurm->partition || slurm->account || slurm->program || slurm->threshold >= 0))
    exit(complain(EXIT_USAGE, "the other --slurm flags need --slurm-dir"));
  if (slurm->threshold < 0) slurm->threshold = USUAL_SLURM_THRESHOLD;
}

static bool read_tls_files(settings *s, fl_error *error) {
  if (!s->certificate_file != !s->key_file) return fl_fail(error, "--tls-cert and --tls-key go together");
  if (!s->key_file) return true;
  if (!buffer_read_file(&s->certificate, s->certificate_file, LARGEST_PEM))
    return fl_fail(error, "--tls-cert: cannot read %s: %s", s->certificate_file, strerror(errno));
  if (!buffer_read_file(&s->key, s->key_file, LARGEST_PEM))
    return fl_fail(error, "--tls-key: cannot read %s: %s", s->key_file, strerror(errno));
  s->http.tls_certificate = buffer_text(&s->certificate);
  s->http.tls_key = buffer_text(&s->key);
  return true;
}

static bool split_public_url(settings *s, fl_error *error) {
  const char *url = s->public_url;
  if (!url) return true;
  size_t scheme = strncmp(url, "https://", 8) == 0 ? 8 : strncmp(url, "http://", 7) == 0 ? 7 : 0;
  size_t origin = scheme + strcspn(url + scheme, "/"), length = strlen(url);
  if (scheme == 0 || origin == scheme || strpbrk(url, "?#%@ \t\r\n"))
    return fl_fail(error,
                   "--public-url: found \"%s\"; expected an address such as https://lab.example.org/fluxlab",
                   url);
  while (url[length - 1] == '/') length--;
  buffer_append(&s->origin, url, origin);
  buffer_append(&s->path, url + origin, length - origin);
  s->http.public_origin = buffer_text(&s->origin);
  s->http.public_path = buffer_text(&s->path);
  return true;
}

static int serve_until_stopped(settings *s, service *jobs) {
  fl_error error;
  http_server *server = http_start(jobs, &s->http, &error);
  if (!server)
    return complain(EXIT_FAILURE, "cannot serve%s: %s",
                    s->key_file ? " with this --tls-cert and --tls-key" : "", error.message);
  bool bracketed = strchr(s->host, ':');
  printf("listening on %s://%s%s%s:%d\n", s->key_file ? "https" : "http", bracketed ? "[" : "", s->host,
         bracketed ? "]" : "", s->http.port);
  fflush(stdout);
  while (sem_wait(&stop_requested) != 0) continue;
  log_line("stopping");
  service_close(jobs);
  http_stop(server);
  return EXIT_SUCCESS;
}

static int serve_database(settings *s, store *db) {
  fl_error error;
  if ((!s->address.loopback || s->public_url) && store_any_user(db) != STORE_OK)
    return complain(
        EXIT_USAGE,
        "a server without users is open to anyone who reaches it, so it serves only loopback, and not %s.\n"
        "Add a user first: fluxlab user add NAME --admin --db %s",
        s->public_url ? s->public_url : s->host, s->database);
  s->http.loopback = s->address.loopback;
  s->http.socket = listen_on(&s->address, &s->http.port, &error);
  service *jobs = s->http.socket < 0 ? NULL : service_start(db, &s->service, &error);
  if (!jobs) return complain(EXIT_FAILURE, "%s", error.message);
  int status = serve_until_stopped(s, jobs);
  service_stop(jobs);
  return status;
}

static int serve(settings *s) {
  fl_error error;
  if (!read_tls_files(s, &error) || !split_public_url(s, &error))
    return complain(EXIT_USAGE, "%s", error.message);
  /* Not a usage error: at boot the name may not resolve yet, and systemd should try again. */
  if (!resolve_address(s->host, s->http.port, &s->address, &error))
    return complain(EXIT_FAILURE, "%s", error.message);
  prepare_process();
  fit_connections_to_limits(&s->http);
  store *db = store_open(s->database, &s->store, &error);
  if (!db) return complain(EXIT_FAILURE, "%s", error.message);
  int status = serve_database(s, db);
  store_close(db);
  return status;
}

int command_serve(int argc, char **argv) {
  settings s = {.database = DEFAULT_DATABASE,
                .host = "127.0.0.1",
                .store = {.serves = true, .creates = true},
                .service = {.pool = {.workers = available_cores(),
                                     .memory_budget = available_memory() / 2,
                                     .time_limit = 30 * 86400,
                                     .checkpoint_seconds = 5},
                            .slurm.threshold = -1,
                            .max_queued = USUAL_MAX_QUEUED},
                .http = {.port = USUAL_PORT, .max_connections = USUAL_MAX_CONNECTIONS, .public_path = ""}};
  read_flags(&s, argc, argv);
  s.service.pool.isa = chosen_isa();
  s.service.pool.forbidden_paths = forbidden_paths();
  return_large_blocks_at_once();
  require_openblas();
  int status = serve(&s);
  buffer *owned[] = {&s.certificate, &s.key, &s.origin, &s.path};
  for (size_t i = 0; i < FL_COUNT(owned); i++) buffer_free(owned[i]);
  return status;
}
