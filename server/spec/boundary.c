/* The `boundary` part. */
#include "server/spec/parts.h"

static void read_end(const section *ends, const char *key, fl_side side, fl_problem *problem) {
  if (match_choice(section_get(ends, key), NAMES("periodic")) == 0) {
    section_fault(ends, key, "found \"periodic\", which joins both ends; write \"boundary\": \"periodic\"");
    return;
  }
  section end = section_open(ends, key, NAMES("type", "value"), REQUIRED);
  int type = read_choice(&end, "type", NAMES("dirichlet", "outflow"), NO_CHOICE);
  if (type == 1)
    section_forbid(&end, "value", "an outflow takes the value from inside; \"dirichlet\" sets one");
  else
    problem->data->boundary[side] =
        read_expression(&end, "value", FL_USES_X | FL_USES_T, type == 0 ? REQUIRED : OPTIONAL);
  problem->boundary[side] = problem->data->boundary[side] ? FL_DIRICHLET : FL_OUTFLOW;
}

void read_boundary(const section *root, fl_problem *problem) {
  const cJSON *given = section_get(root, "boundary");
  if (cJSON_IsObject(given)) {
    section ends = section_open(root, "boundary", NAMES("left", "right"), REQUIRED);
    read_end(&ends, "left", FL_LEFT, problem);
    read_end(&ends, "right", FL_RIGHT, problem);
  } else if (!given || match_choice(given, NAMES("periodic")) == 0) {
    read_choice(root, "boundary", NAMES("periodic"), 0);
  } else {
    section_expected(
        root, "boundary",
        "\"periodic\", or both ends, such as {\"left\": {\"type\": \"dirichlet\", \"value\": \"1\"}, "
        "\"right\": {\"type\": \"outflow\"}}");
  }
}
