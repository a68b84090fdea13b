/* Evaluates what depends on the position alone, once per run, at every set of points where a program needs
 * it. Each set is a tensor product of points along the two axes. */
#include "core/equations/equation.h"
#include "core/equations/variables.h"
#include "core/mesh/mesh.h"
#include "core/operator/nodal/engine.h"

typedef enum { IN_ELEMENTS, BESIDE_FACES, ON_BOUNDARY } placement;

/* The points along one axis. */
typedef struct {
  placement where;
  fl_side side; /* of the face or the domain */
  fl_inset inset;
  fl_rule rule; /* in elements; beside faces, its first and last point count */
} axis_points;

static size_t count_entries(const fl_runs *runs, const axis_points *points) {
  if (points->where == ON_BOUNDARY) return 1;
  return runs->blocks + (points->where == BESIDE_FACES);
}

static int count_points(const axis_points *points) {
  return points->where == IN_ELEMENTS ? points->rule.count : 1;
}

/* At an end of a domain that is not periodic, both sides of the face see the inner one. But a given state of
 * water lies over the bottom at the end itself, from which its level was turned into a depth. */
static double beside_face(const fl_problem *problem, const fl_axis *axis, const axis_points *points,
                          size_t edge) {
  const bool is_outside = points->side == FL_LEFT ? edge == 0 : edge == axis->elements;
  if (is_outside && problem->equation.bottom && axis->boundary[points->side].type == FL_DIRICHLET)
    return fl_axis_end(axis, points->side);
  const bool takes_left = (points->side == FL_LEFT) != (is_outside && !fl_axis_is_periodic(axis));
  double x[FL_MAX_POINTS];
  fl_axis_points(axis, &points->rule, points->inset, (edge + axis->elements - takes_left) % axis->elements,
                 x);
  return x[takes_left ? points->rule.count - 1 : 0];
}

static void locate(const fl_operator *op, int axis, const axis_points *points, fl_slot slot, double *x) {
  const fl_axis *along = &op->problem->axis[axis];
  const fl_runs *runs = &op->layout.runs[axis];
  if (axis >= op->problem->axes)
    x[0] = 0;
  else if (points->where == ON_BOUNDARY)
    x[0] = fl_axis_end(along, points->side);
  else if (points->where == BESIDE_FACES)
    x[0] = beside_face(op->problem, along, points, fl_runs_edge(runs, slot));
  else
    fl_axis_points(along, &points->rule, points->inset, fl_runs_element(runs, slot), x);
}

static size_t count_vectors(const fl_operator *op, const axis_points *set) {
  return count_entries(&op->layout.runs[0], &set[0]) * (size_t)count_points(&set[0]) *
         count_entries(&op->layout.runs[1], &set[1]) * (size_t)count_points(&set[1]);
}

/* Fills the values from the vector `first` on. */
static void sample(const fl_operator *op, const fl_fields *fields, const axis_points *set,
                   const fl_field_values *out, size_t first, fl_arena *arena) {
  const int lanes = op->layout.lanes, nx = count_points(&set[0]), ny = count_points(&set[1]);
  const size_t length = (size_t)nx * (size_t)lanes;
  double along[FL_MAX_AXES][FL_MAX_LANES][FL_MAX_POINTS], x[FL_MAX_AXES * FL_MAX_POINTS * FL_MAX_LANES];
  size_t at = first * (size_t)lanes;
  for (size_t j = 0; out->values && j < count_entries(&op->layout.runs[1], &set[1]); j++) {
    for (int lane = 0; lane < lanes; lane++) locate(op, 1, &set[1], (fl_slot){j, lane}, along[1][lane]);
    for (size_t i = 0; i < count_entries(&op->layout.runs[0], &set[0]); i++) {
      if ((i + j) % 1024 == 1023 && fl_arena_interrupted(arena)) return;
      for (int lane = 0; lane < lanes; lane++) locate(op, 0, &set[0], (fl_slot){i, lane}, along[0][lane]);
      for (int line = 0; line < ny; line++, at += length) {
        for (size_t k = 0; k < length; k++) {
          // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): `locate` has filled them
          x[k] = along[0][k % (size_t)lanes][k / (size_t)lanes];
          x[length + k] = along[1][k % (size_t)lanes][line];
        }
        for (int field = 0; field < fields->count; field++)
          fl_expression_evaluate(fields->value[field], &(fl_points){.count = length, .x = x},
                                 out->values + (size_t)field * out->stride * (size_t)lanes + at);
      }
    }
  }
}

static fl_field_values allocate(const fl_operator *op, const fl_fields *fields, size_t vectors,
                                fl_arena *arena) {
  size_t doubles = (size_t)fields->count * vectors * (size_t)op->layout.lanes;
  return (fl_field_values){fields->count ? fl_allocate(arena, doubles, sizeof(double)) : NULL, vectors};
}

/* The nodes, but with other points along one axis. */
static void make_set(const fl_operator *op, int axis, axis_points along, axis_points *set) {
  for (int a = 0; a < FL_MAX_AXES; a++) {
    set[a] = (axis_points){.inset = along.inset, .rule = op->element.nodes.rule};
    if (a >= op->problem->axes) set[a].rule.count = 1;
  }
  set[axis] = along;
}

static fl_field_values sample_set(const fl_operator *op, const fl_fields *fields, int axis, axis_points along,
                                  fl_arena *arena) {
  axis_points set[FL_MAX_AXES];
  make_set(op, axis, along, set);
  fl_field_values values = allocate(op, fields, count_vectors(op, set), arena);
  sample(op, fields, set, &values, 0, arena);
  return values;
}

/* A pair of nodes sees its midpoint. A subcell is as wide as its node's weight. */
static fl_field_values sample_pairs(const fl_operator *op, int axis, bool subcells, fl_arena *arena) {
  const fl_rule *nodes = &op->element.nodes.rule;
  const size_t per_pair = op->layout.blocks * (size_t)op->nodal->grid.lines, last = (size_t)nodes->count - 1;
  fl_field_values values =
      allocate(op, &op->model.fields, per_pair * (subcells ? last : last * (last + 1) / 2), arena);
  double subcell_face = -1;
  for (size_t i = 0, pair = 0; i < last; i++) {
    subcell_face += nodes->weight[i];
    for (size_t j = i + 1; j <= (subcells ? i + 1 : last); j++, pair++) {
      axis_points set[FL_MAX_AXES], along = {.inset = FL_CLEARLY_INSIDE, .rule.count = 1};
      along.rule.node[0] = subcells ? subcell_face : (nodes->node[i] + nodes->node[j]) / 2;
      make_set(op, axis, along, set);
      sample(op, &op->model.fields, set, &values, pair * per_pair, arena);
    }
  }
  return values;
}

static bool fields_jump(const fl_operator *op, const fl_field_values *sides, const double *size,
                        size_t index) {
  const size_t length = sides->stride * (size_t)op->layout.lanes;
  for (int field = 0; field < op->model.fields.count; field++, index += length)
    if (!(fabs(sides[FL_LEFT].values[index] - sides[FL_RIGHT].values[index]) <= 1e-9 * size[field]))
      return true;
  return op->model.fields.incomplete;
}

static fl_jump_face make_jump_face(const fl_operator *op, int axis, size_t index) {
  const size_t lanes = (size_t)op->layout.lanes, lines = (size_t)op->nodal->grid.lines;
  fl_jump_face made = {.face = index / lanes, .lane = (int)(index % lanes)};
  const size_t row_length = op->layout.runs[0].blocks + (axis == 0), entry = made.face / lines;
  const size_t blocks[] = {entry % row_length, entry / row_length};
  for (int side = 0; side < FL_SIDES; side++) {
    axis_points set[FL_MAX_AXES];
    make_set(op, axis,
             (axis_points){BESIDE_FACES, (fl_side)side, FL_CLEARLY_INSIDE, fl_make_rule(FL_LOBATTO, 2)}, set);
    made.jump.side[side].expression = op->model.scalar[axis].f[FL_FLUX_VALUE];
    for (int a = 0; a < FL_MAX_AXES; a++) {
      double x[FL_MAX_POINTS];
      locate(op, a, &set[a], (fl_slot){blocks[a], made.lane}, x);
      made.jump.side[side].x[a] = x[a == axis ? 0 : made.face % lines];
    }
  }
  return made;
}

static void find_jump_faces(fl_operator *op, int axis, fl_arena *arena) {
  fl_nodal_axis *along = &op->nodal->axis[axis];
  const size_t length = along->at_faces->stride * (size_t)op->layout.lanes;
  double size[FL_MAX_FIELDS] = {0};
  for (size_t i = 0; i < (size_t)op->model.fields.count * length; i++)
    if (isfinite(along->at_faces->values[i]))
      size[i / length] = fmax(size[i / length], fabs(along->at_faces->values[i]));
  size_t count = 0;
  for (size_t i = 0; i < length; i++) count += fields_jump(op, along->at_faces, size, i);
  along->jumps = fl_allocate(arena, count, sizeof *along->jumps);
  for (size_t i = 0; along->jumps && i < length; i++)
    if (fields_jump(op, along->at_faces, size, i))
      along->jumps[along->jump_count++] = make_jump_face(op, axis, i);
}

void fl_prepare_flux_jumps(fl_operator *op) {
  for (int axis = 0; axis < op->problem->axes; axis++)
    for (size_t k = 0; k < op->nodal->axis[axis].jump_count; k++)
      fl_prepare_flux_jump(&op->model.scalar[axis], &op->nodal->axis[axis].jumps[k].jump, op->model.t);
}

/* A bottom is sampled like initial data, and a face sees that of the nodes beside it. */
static void sample_along(fl_operator *op, int axis, fl_inset inset, fl_arena *arena) {
  const fl_problem *problem = op->problem;
  fl_nodal_axis *along = &op->nodal->axis[axis];
  const bool is_typed = op->model.equation->is_typed;
  for (int side = 0; side < FL_SIDES; side++) {
    axis_points beside = {BESIDE_FACES, (fl_side)side, inset,
                          is_typed ? fl_make_rule(FL_LOBATTO, 2) : op->element.nodes.rule};
    along->at_faces[side] = sample_set(op, &op->model.fields, axis, beside, arena);
    along->boundary[side].values =
        sample_set(op, &along->boundary[side].fields, axis,
                   (axis_points){ON_BOUNDARY, (fl_side)side, .inset = FL_ONE_ULP_INSIDE}, arena);
  }
  if (is_typed && op->plan.kernel == FL_FLUX_DIFFERENCING)
    along->at_pairs = sample_pairs(op, axis, false, arena);
  if (is_typed && problem->limiter.subcell) along->at_subcell_faces = sample_pairs(op, axis, true, arena);
  if (!arena->exhausted && op->model.scalar[axis].uses & FL_USES_POSITION) find_jump_faces(op, axis, arena);
}

static double integrate_entropy_offset(const fl_operator *op, fl_arena *arena) {
  const char *formula = op->model.equation->physics->entropy_offset;
  if (!formula) return 0;
  fl_error error;
  fl_expression *offset = fl_equation_formula(op->problem, formula, 0, &error);
  arena->exhausted |= !offset;
  fl_sum sum = {0};
  fl_point_walk walk;
  fl_start_walk(&walk, op->problem, &op->element.nodes.rule, FL_ONE_ULP_INSIDE, 0,
                fl_problem_elements(op->problem));
  while (offset && op->problem->equation.bottom && fl_next_points(&walk)) {
    double values[FL_POINT_BATCH];
    fl_expression_evaluate(offset, &(fl_points){.count = walk.count, .x = walk.x}, values);
    for (size_t i = 0; i < walk.count; i++) fl_sum_add(&sum, walk.weight[i] * values[i]);
  }
  fl_expression_free(offset);
  return sum.value;
}

void fl_sample_fields(fl_operator *op, fl_arena *arena) {
  fl_nodal *nodal = op->nodal;
  const fl_inset inset = op->model.equation->is_typed ? FL_CLEARLY_INSIDE : FL_ONE_ULP_INSIDE;
  axis_points nodes = {.inset = inset, .rule = op->element.nodes.rule}, volume = nodes;
  if (nodal->finer) volume.rule = nodal->finer->rule;
  nodal->at_volume_points = nodal->at_nodes = sample_set(op, &op->model.fields, 0, nodes, arena);
  if (nodal->finer) nodal->at_volume_points = sample_set(op, &op->model.fields, 0, volume, arena);
  nodes.inset = volume.inset = FL_ONE_ULP_INSIDE;
  nodal->source.values = sample_set(op, &nodal->source.fields, 0, volume, arena);
  nodal->source_rate.values = sample_set(op, &nodal->source_rate.fields, 0, nodes, arena);
  nodal->indicator.values = sample_set(op, &nodal->indicator.fields, 0, nodes, arena);
  for (int axis = 0; axis < op->problem->axes; axis++) sample_along(op, axis, inset, arena);
  nodal->entropy_offset = integrate_entropy_offset(op, arena);
  if (!arena->exhausted) fl_prepare_flux_jumps(op);
}
