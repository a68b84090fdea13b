/* The `boundary` part. */
#include "server/spec/state.h"

static const char *const end_keys[FL_MAX_AXES][FL_SIDES] = {{"left", "right"}, {"bottom", "top"}};

static bool has_walls(const fl_equation *type, int unused) {
  (void)unused;
  return type->has_walls;
}

/* Without a value, the state outside is the exact solution, or else the initial data. */
static bool read_outer_state(const section *end, fl_problem *problem, const soundness *sound,
                             fl_expressions value) {
  if (!sound->variables) return false;
  if (section_get(end, "value"))
    return read_state(end, "value", problem->equation.type->is_system ? OF_ANYTHING : OF_POSITION_AND_TIME,
                      problem, sound, value);
  fl_expression *const *fallback = problem->exact[0] ? problem->exact : problem->initial;
  for (int i = 0; fallback[0] && i < fl_problem_variables(problem); i++) {
    fl_error error;
    value[i] = fl_expression_copy(fallback[i], &error);
    if (!value[i]) return section_fault(end, "value", "%s", error.message);
  }
  return true;
}

static fl_boundary_type read_wall(const section *end, const fl_problem *problem, const soundness *sound) {
  const fl_equation *type = problem->equation.type;
  section_forbid(end, "value", "a wall reflects what is inside; \"dirichlet\" sets a value");
  if (type->has_walls) return FL_WALL;
  if (sound->type)
    section_fault(end, "type", "found \"wall\", which is for %s; use \"dirichlet\"%s",
                  equations_with(has_walls, 0).text,
                  type->is_system
                      ? " with a value that mirrors the state inside, as in {\"p\": \"p\", \"v\": \"-v\"}"
                      : " or \"outflow\"");
  return FL_OUTFLOW;
}

static void read_end(const section *ends, int axis, fl_side side, fl_problem *problem,
                     const soundness *sound) {
  enum { DIRICHLET, OUTFLOW, WALL };
  const char *key = end_keys[axis][side];
  fl_boundary *boundary = &problem->axis[axis].boundary[side];
  boundary->type = FL_OUTFLOW;
  const cJSON *given = section_get(ends, key);
  if (problem->axes == 2 && cJSON_IsObject(given)) given = json_get(given, "type");
  if (match_choice(given, NAMES("periodic")) == 0) {
    if (problem->axes == 1)
      section_fault(ends, key, "found \"periodic\", which joins both ends; write \"boundary\": \"periodic\"");
    else
      section_fault(ends, key,
                    "found \"periodic\", which joins two sides; for that, leave both %s and %s out",
                    end_keys[axis][FL_LEFT], end_keys[axis][FL_RIGHT]);
    return;
  }
  section end = section_open(ends, key, NAMES("type", "value"), REQUIRED);
  int type = read_choice(&end, "type", NAMES("dirichlet", "outflow", "wall"), NO_CHOICE);
  if (type == OUTFLOW)
    section_forbid(&end, "value", "an outflow takes the value from inside; \"dirichlet\" sets one");
  else if (type == WALL)
    boundary->type = read_wall(&end, problem, sound);
  else if (read_outer_state(&end, problem, sound, boundary->value))
    boundary->type = FL_DIRICHLET;
}

/* In the plane, a pair of sides that is left out is periodic. */
static void read_ends(const section *root, fl_problem *problem, const soundness *sound) {
  bool plane = problem->axes == 2;
  section ends = section_open(
      root, "boundary", plane ? NAMES("left", "right", "bottom", "top") : NAMES("left", "right"), REQUIRED);
  for (int axis = 0; axis < (plane ? 2 : 1); axis++) {
    if (plane && !section_get(&ends, end_keys[axis][FL_LEFT]) &&
        !section_get(&ends, end_keys[axis][FL_RIGHT]))
      continue;
    read_end(&ends, axis, FL_LEFT, problem, sound);
    read_end(&ends, axis, FL_RIGHT, problem, sound);
  }
}

void read_boundary(const section *root, fl_problem *problem, const soundness *sound) {
  const cJSON *given = section_get(root, "boundary");
  if (cJSON_IsObject(given))
    read_ends(root, problem, sound);
  else if (!given || match_choice(given, NAMES("periodic")) == 0)
    read_choice(root, "boundary", NAMES("periodic"), 0);
  else if (problem->equation.type->is_system)
    section_expected(root, "boundary",
                     "\"periodic\", or each side, such as {\"left\": {\"type\": \"dirichlet\"}, \"right\": "
                     "{\"type\": \"outflow\"}}");
  else
    section_expected(
        root, "boundary",
        "\"periodic\", or both ends, such as {\"left\": {\"type\": \"dirichlet\", \"value\": \"1\"}, "
        "\"right\": {\"type\": \"outflow\"}}");
}
