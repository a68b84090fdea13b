#include "server/http/view_query.h"

#include "server/base/number.h"

#include <math.h>
#include <string.h>

enum { LARGEST_PREVIEW = 4096, LARGEST_PREVIEW_SIDE = 512 };

/* Copies the text up to the next separator, and moves past that; to NULL at the end. */
static fl_name next_item(const char **text, const char *separators) {
  fl_name item = {0};
  size_t length = strcspn(*text, separators);
  memcpy(item.text, *text, smaller(length, sizeof item.text - 1));
  *text = (*text)[length] ? *text + length + 1 : NULL;
  return item;
}

/* Whether the text is exactly `count` numbers in that range. */
static bool parse_numbers(const char *text, const char *separators, const range *allowed, int count,
                          double *values) {
  for (int i = 0; i < count; i++)
    if (!text || !number_parse(next_item(&text, separators).text, &values[i]) ||
        !range_holds(allowed, values[i]))
      return false;
  return !text;
}

/* N, or NXxNY in the plane, where N means NxN. */
static bool query_grid(request *in, const char *name, const fl_problem *problem, const range *allowed,
                       even_grid *grid) {
  const char *text = request_query(in, name);
  if (!text) return true;
  double sides[FL_MAX_AXES] = {1, 1};
  if (parse_numbers(text, "xX", allowed, 1, sides))
    sides[1] = sides[0];
  else if (!parse_numbers(text, "xX", allowed, problem->axes, sides))
    return reply_problem(in, 400, "The parameter %s is %s; expected %s%s.", name, describe_text(text).text,
                         problem->axes > 1 ? "NXxNY, each " : "for a job in one dimension ",
                         describe_range(allowed).text);
  *grid = grid_over(problem, (size_t[]){(size_t)sides[0], (size_t)sides[1]});
  return grid->points[0] * grid->points[1] <= MAX_GRID_POINTS ||
         reply_problem(in, 400, "The parameter %s gives %zu points; the limit is %d.", name,
                       grid->points[0] * grid->points[1], MAX_GRID_POINTS);
}

/* A window may pass the domain's ends by round-off. */
static bool query_window(request *in, even_grid *grid) {
  const char *text = request_query(in, "window");
  if (!text) return true;
  if (!grid->axes) return reply_problem(in, 400, "The parameter window needs grid.");
  double ends[FL_MAX_AXES * FL_SIDES] = {0};
  if (!parse_numbers(text, ",", &any_number, grid->axes * FL_SIDES, ends))
    return reply_problem(in, 400, "The parameter window is %s; expected the numbers %s.",
                         describe_text(text).text, grid->axes > 1 ? "x0,x1,y0,y1" : "x0,x1");
  for (int axis = 0; axis < grid->axes && axis < FL_MAX_AXES; axis++) {
    double from = ends[axis * FL_SIDES + FL_LEFT], to = ends[axis * FL_SIDES + FL_RIGHT];
    double left = grid->window[axis][FL_LEFT], right = grid->window[axis][FL_RIGHT];
    double slack = 1e-12 * fmax(fabs(left), fabs(right));
    if (from > to || from < left - slack || to > right + slack)
      return reply_problem(in, 400, "The window runs from %s to %s in %s; expected a part of [%s, %s].",
                           number_text(from).text, number_text(to).text, axis_names[axis],
                           number_text(left).text, number_text(right).text);
    grid->window[axis][FL_LEFT] = fmin(fmax(from, left), right);
    grid->window[axis][FL_RIGHT] = fmin(fmax(to, left), right);
  }
  return true;
}

static bool query_variables(request *in, const fl_problem *problem, variable_choice *chosen) {
  const char *text = request_query(in, "variables"), *names[MAX_STATE_VARIABLES + 1] = {0};
  if (!text) return true;
  for (int variable = 0; variable < fl_problem_all_variables(problem); variable++)
    names[variable] = fl_variable_name(problem, variable);
  bool is_chosen[MAX_STATE_VARIABLES] = {0};
  for (chosen->count = 0; text;) {
    text += strspn(text, " ");
    fl_name name = next_item(&text, ",");
    int variable = 0;
    while (names[variable] && strcmp(names[variable], name.text) != 0) variable++;
    if (!names[variable])
      return reply_problem(in, 400, "The parameter variables names %s; the job has %s.",
                           describe_text(name.text).text, list_names(names, "and").text);
    if (is_chosen[variable])
      return reply_problem(in, 400, "The parameter variables names %s twice.", name.text);
    is_chosen[variable] = true;
    chosen->index[chosen->count++] = variable;
  }
  return true;
}

static bool query_snapshot(request *in, const job_result *result, long *snapshot) {
  const char *text = request_query(in, "snapshot");
  double index = -1;
  if (text && strcmp(text, "latest") == 0)
    index = fmax(0, (double)snapshots_in(result->source, result->problem) - 1);
  else if (!query_number(in, "snapshot", &(range){0, MAX_SNAPSHOTS, .whole = true, .alternative = "latest"},
                         &index))
    return false;
  *snapshot = (long)index;
  return true;
}

static bool query_sampling(request *in, const fl_problem *problem, sampling *where) {
  double points = 0, most = problem->axes == 1 ? MAX_POINTS_PER_ELEMENT : MAX_POINTS_PER_SIDE;
  if (!query_number(in, "points_per_element", &(range){1, most, .whole = true}, &points) ||
      !query_grid(in, "grid", problem, &(range){1, MAX_GRID_SIDE, .whole = true}, &where->grid) ||
      !query_window(in, &where->grid))
    return false;
  where->points_per_element = (int)points;
  return !where->points_per_element || !where->grid.axes ||
         reply_problem(in, 400, "Give either grid or points_per_element, and not both.");
}

static bool check_combination(request *in, const fl_problem *problem, const view_options *options,
                              format_id format) {
  bool selects_positions = options->part == PART_STATE && (isfinite(options->from) || isfinite(options->to));
  if (options->from > options->to)
    return reply_problem(in, 400, "The parameter from is above to, which selects nothing.");
  if (options->part == PART_HISTORY)
    return format != FORMAT_VTU ||
           reply_problem(in, 400,
                         "The format vtu is for the state and the snapshots; a history has no mesh.");
  return problem->axes == 1 || (!selects_positions && !options->max_points) ||
         reply_problem(in, 400, "In two dimensions, choose points with grid and window, in place of %s.",
                       selects_positions ? "from and to" : "max_points");
}

bool query_view(request *in, const job_result *result, view_options *options, format_id *format) {
  const fl_problem *problem = result->problem;
  double max_points = 0;
  int choice = FORMAT_JSON;
  bool sound = query_choice(in, "format", format_names, &choice) &&
               query_number(in, "from", &any_number, &options->from) &&
               query_number(in, "to", &any_number, &options->to) &&
               query_number(in, "max_points", &(range){2, 1e15, .whole = true}, &max_points) &&
               query_sampling(in, problem, &options->where) &&
               query_snapshot(in, result, &options->snapshot) &&
               query_variables(in, problem, &options->variables) &&
               query_flag(in, "positions", &options->positions) && query_flag(in, "exact", &options->exact) &&
               query_flag(in, "bottom", &options->bottom) && query_flag(in, "blending", &options->blending);
  options->max_points = (size_t)max_points;
  *format = (format_id)choice;
  return sound && check_combination(in, problem, options, *format);
}

bool query_preview(request *in, const fl_problem *problem, view_options *options) {
  *options = whole_part(problem, PART_STATE);
  even_grid *grid = &options->where.grid;
  if (!query_grid(in, "preview", problem, &(range){2, LARGEST_PREVIEW, .whole = true}, grid)) return false;
  /* A client that asks before it knows the dimension gets as much as the plane allows. */
  for (int axis = 0; grid->axes > 1 && axis < FL_MAX_AXES; axis++)
    grid->points[axis] = smaller(grid->points[axis], LARGEST_PREVIEW_SIDE);
  return query_variables(in, problem, &options->variables) &&
         query_flag(in, "positions", &options->positions);
}
