/* What the commands learn from their surroundings. */
#include "server/cli/commands.h"

#include "server/cli/flags.h"
#include "server/spec/section.h"

#include <sched.h>
#include <stdlib.h>

fl_isa chosen_isa(void) {
  char *name = getenv("FLUXLAB_ISA");
  int cap = name && *name ? match_choice(&(cJSON){.type = cJSON_String, .valuestring = name}, fl_isa_names)
                          : FL_AVX512;
  if (cap == NO_CHOICE)
    exit(complain(EXIT_USAGE, "FLUXLAB_ISA is \"%s\"; expected %s", name,
                  list_names(fl_isa_names, "or").text));
  return fl_best_isa((fl_isa)cap);
}

int available_cores(void) {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}
