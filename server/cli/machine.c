/* What the commands learn from their surroundings. */
#include "server/cli/commands.h"

#include "server/cli/flags.h"
#include "server/spec/section.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

fl_isa chosen_isa(void) {
  char *name = getenv("FLUXLAB_ISA");
  int cap = name && *name ? match_name(name, fl_isa_names) : FL_AVX512;
  if (cap == NO_CHOICE)
    exit(complain(EXIT_USAGE, "FLUXLAB_ISA is \"%s\"; expected %s", name,
                  list_names(fl_isa_names, "or").text));
  return fl_best_isa((fl_isa)cap);
}

unsigned forbidden_paths(void) {
  const char *names = getenv("FLUXLAB_WITHOUT");
  unsigned paths = 0;
  while (names && names[strspn(names, ", ")]) {
    names += strspn(names, ", ");
    size_t length = strcspn(names, ", ");
    fl_name name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)length, names);
    names += length;
    int path = match_name(name.text, fl_fast_path_names);
    if (path == NO_CHOICE)
      exit(complain(EXIT_USAGE, "FLUXLAB_WITHOUT names \"%s\"; expected some of %s", name.text,
                    list_names(fl_fast_path_names, "and").text));
    paths |= 1U << path;
  }
  return paths;
}

int available_cores(void) {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

double available_memory(void) {
  double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  buffer container = {0};
  if (buffer_read_file(&container, "/sys/fs/cgroup/memory.max", 32)) {
    double limit = strtod(buffer_text(&container), NULL);
    if (limit > 0) bytes = fmin(bytes, limit);
  }
  buffer_free(&container);
  return bytes;
}
