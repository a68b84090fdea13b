#include "server/cli/commands.h"
#include "server/cli/flags.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

static const struct {
  const char *name, *purpose;
  int (*run)(int argc, char **argv);
} commands[] = {
    {"run", "run a job or a sweep without a server, and print its result", command_run},
    {"submit", "send a job or a sweep to a server", command_submit},
    {"jobs", "list a server's jobs", command_jobs},
    {"get", "print the result of a job on a server", command_get},
    {"cancel", "cancel a job on a server", command_cancel},
    {"serve", "serve the API and the page", command_serve},
    {"user", "add, list and remove users, and rotate their tokens", command_user},
    {"backup", "copy a database, also while it is in use", command_backup},
};

static void print_usage(FILE *out) {
  fputs("Usage: fluxlab COMMAND [FLAGS]\n\nSimulates conservation laws with high-order methods, and accounts "
        "for their energy.\n\n",
        out);
  for (size_t i = 0; i < FL_COUNT(commands); i++)
    fprintf(out, "  %-8s%s\n", commands[i].name, commands[i].purpose);
  fputs("\nfluxlab COMMAND --help describes one; fluxlab --version prints the version.\n", out);
}

int main(int argc, char **argv) {
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  if (argc < 2) {
    print_usage(stderr);
    return EXIT_USAGE;
  }
  const char *word = argv[1], *names[FL_COUNT(commands) + 1] = {0};
  if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
    print_usage(stdout);
    return EXIT_SUCCESS;
  }
  if (strcmp(word, "--version") == 0) return puts("fluxlab " PACKAGE_VERSION) < 0;
  for (size_t i = 0; i < FL_COUNT(commands); i++) {
    if (strcmp(word, commands[i].name) == 0) return commands[i].run(argc - 1, argv + 1);
    names[i] = commands[i].name;
  }
  const char *nearest = fl_nearest_name(word, names);
  if (nearest) return complain(EXIT_USAGE, "unknown command \"%s\"; did you mean %s?", word, nearest);
  return complain(EXIT_USAGE, "unknown command \"%s\"; fluxlab --help lists them", word);
}
