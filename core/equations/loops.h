/* Makes a system's kernels from its physics at one point. Its file includes point.h, defines what follows,
 * and then includes this one.
 *
 *   MOST_VARIABLES     in the plane; the first is a density, and the momenta follow it
 *   FACE_FLUXES(X)     calls X with each kind that `numerical_flux` knows
 *   VOLUME_FLUXES(X)   the same for those that may join pairs of nodes
 *   HAS_BOTTOM         1 if `complete` uses the bottom
 *   HAS_WALL_FLUX      1 if there is a `wall_flux`; else a wall's outer state is the mirror image
 *   inverse_constant   a number that the formulas would otherwise divide for
 *   point              the conserved `u`, the velocity `v`, and whatever else is worth keeping per node
 *   FIELDS_OF_EC(X)    optional: calls X with each field of a point that the flux FL_EC reads
 *   complete           fills in a point from its `u`; with `entropic`, also what `entropy` and pairs need
 *   flux, sound_speed
 *   entropy            returns it, and fills in its gradient
 *   KEPT_FOR_GAIN      optional: the field of an earlier point that `slight_gain` needs
 *   slight_gain        with that: turns the earlier entropy into what a state has gained since, more cheaply
 *                      than `entropy` would; returns whether the change was small enough for that
 *   numerical_flux     fills in the flux, and returns that of the normal momentum for the right side
 *
 * A point is never copied or initialised: it is so large that the compiler would go through memory.
 */

_Static_assert(sizeof(point) <= POINT_VECTORS * sizeof(vec), "a block's points fit their room");

INLINE constants constants_of(const physics *self, int axes) {
  const fl_problem *problem = self->model->problem;
  double constant = problem->equation.constant[0];
  return (constants){axes, 0, HAS_BOTTOM && problem->equation.bottom, constant, inverse_constant(constant)};
}

/* At faces, one copy of the formulas for x serves y as well, with the two momenta exchanged. */
INLINE int exchanged(constants k, int axis, int v) {
  if (k.axes == 1 || (v != MOMENTUM && v != MOMENTUM + 1)) return v;
  return v == MOMENTUM ? MOMENTUM + axis : MOMENTUM + 1 - axis;
}

INLINE void load_from(constants k, int axis, bool entropic, const states *at, size_t i, size_t place,
                      point *p) {
  EACH_VARIABLE (v) p->u[v] = row(at->u, exchanged(k, axis, v))[place];
  complete(k, p, k.has_bottom ? at->fields.first[i] : splat(0), entropic);
}

INLINE void load(constants k, int axis, bool entropic, const states *at, size_t i, point *p) {
  load_from(k, axis, entropic, at, i, i, p);
}

INLINE void store(constants k, int axis, const vec *values, rows to, size_t i) {
  EACH_VARIABLE (v) row(to, exchanged(k, axis, v))[i] = values[v];
}

INLINE constants along(constants k, int axis) {
  k.axis = axis;
  return k;
}

INLINE void store_entropy(constants k, const point *p, rows out, size_t i) {
  vec gradient[MOST_VARIABLES];
  row(out, ENTROPY_ROW)[i] = entropy(k, p, gradient);
  store(k, 0, gradient, rows_from(out, FIRST_GRADIENT_ROW), i);
}

#define FOR_AXES(self, loop, ...)                                                                            \
  ((self)->model->axes == 1 ? loop(constants_of(self, 1), __VA_ARGS__)                                       \
                            : loop(constants_of(self, 2), __VA_ARGS__))

INLINE void store_fluxes(constants k, const point *p, rows out, size_t i) {
  const int variables = MOST_VARIABLES - FL_MAX_AXES + k.axes;
  EACH_AXIS (axis) {
    vec f[MOST_VARIABLES];
    flux(along(k, axis), p, f);
    store(k, 0, f, rows_from(out, FIRST_GRADIENT_ROW + (1 + axis) * variables), i);
  }
}

INLINE void fetch_upcoming(const physics *self, int variable, size_t i) {
  for (int array = 0; array < self->upcoming_count; array++)
    __builtin_prefetch(row(self->upcoming[array], variable) + i, 0, 2);
}

INLINE void node_loop(constants k, const physics *self, bool with_fluxes, states at, rows out) {
  for (size_t i = 0; i < at.count; i++) {
    if (with_fluxes && self->upcoming_count > 0)
      EACH_VARIABLE (v) fetch_upcoming(self, v, i);
    point p;
    load(k, 0, true, &at, i, &p);
    if (with_fluxes) store_fluxes(k, &p, out, i);
#ifdef KEPT_FOR_GAIN
    if (!with_fluxes) row(out, KEPT_ROW)[i] = p.KEPT_FOR_GAIN;
#endif
    store_entropy(k, &p, out, i);
  }
}

static void entropy_kernel(const physics *self, const states *at, rows out) {
  FOR_AXES(self, node_loop, self, false, *at, out);
}

INLINE void gain_loop(constants k, states at, rows out) {
  vec *gain = row(out, ENTROPY_ROW);
  for (size_t i = 0; i < at.count; i++) {
    const vec before = gain[i];
    vec gradient[MOST_VARIABLES];
#ifdef KEPT_FOR_GAIN
    vec u[MOST_VARIABLES];
    EACH_VARIABLE (v) u[v] = row(at.u, v)[i];
    EACH_VARIABLE (v) gradient[v] = row(out, FIRST_GRADIENT_ROW + v)[i];
    if (__builtin_expect(slight_gain(k, u, row(out, KEPT_ROW)[i], gradient, &gain[i]), 1)) continue;
#endif
    point p;
    load(k, 0, true, &at, i, &p);
    gain[i] = rounded(entropy(k, &p, gradient)) - before;
  }
}

static void gain_kernel(const physics *self, const states *at, rows out) {
  FOR_AXES(self, gain_loop, *at, out);
}

static void volume_kernel(const physics *self, const states *at, rows out) {
  FOR_AXES(self, node_loop, self, true, *at, out);
}

INLINE void speed_loop(constants k, states at, rows out) {
  for (size_t i = 0; i < at.count; i++) {
    point p;
    load(k, 0, false, &at, i, &p);
    vec c = sound_speed(k, &p);
    EACH_AXIS (axis) row(out, axis)[i] = magnitude(p.v[axis]) + c;
  }
}

static void speed_kernel(const physics *self, const states *at, rows out) {
  FOR_AXES(self, speed_loop, *at, out);
}

INLINE void face_loop(constants k, fl_flux kind, int axis, states left, states right, const size_t *places,
                      rows out) {
  const bool entropic = kind == FL_EC || kind == FL_CHANDRASHEKAR;
  for (size_t i = 0; i < left.count; i++) {
    const size_t place = places ? places[i] : i;
    point l, r;
    load_from(k, axis, entropic, &left, i, place, &l);
    load_from(k, axis, entropic, &right, i, place, &r);
    vec f[MOST_VARIABLES], for_right = numerical_flux(k, kind, &l, &r, f);
    store(k, axis, f, out, i);
    if (k.has_bottom) row(out, MOST_VARIABLES - FL_MAX_AXES + k.axes)[i] = for_right;
  }
}

#define FACE_CASE(kind)                                                                                      \
  case kind: FOR_AXES(self, face_loop, kind, axis, *left, *right, places, out); break;

static void scattered_face_kernel(const physics *self, int axis, const states *left, const states *right,
                                  const size_t *places, rows out) {
  switch (self->model->problem->space.flux) {
    FACE_FLUXES(FACE_CASE)
  default: break;
  }
}

static void face_kernel_of_system(const physics *self, int axis, const states *left, const states *right,
                                  rows out) {
  scattered_face_kernel(self, axis, left, right, NULL, out);
}

INLINE void outward_speed_loop(constants k, int axis, double outward, states inner, rows out) {
  for (size_t i = 0; i < inner.count; i++) {
    point p;
    load(k, axis, false, &inner, i, &p);
    out.first[i] = outward * p.v[0] - sound_speed(k, &p);
  }
}

static void outward_speed_kernel(const physics *self, int axis, fl_side side, const states *inner, rows out) {
  FOR_AXES(self, outward_speed_loop, axis, side == FL_LEFT ? -1 : 1, *inner, out);
}

/* One line of nodes along the axis at hand. */
typedef struct {
  const point *restrict points;
  vec *restrict z;
  size_t stride;
  size_t fetched; /* the upcoming arrays are fetched from this point of the batch on */
} node_line;

/* Each axis fetches some of the variables, a little for each node, so that memory is busy all the time. */
INLINE void fetch_for_node(constants k, const physics *self, size_t i) {
  if (self->upcoming_count == 0) return;
  EACH_VARIABLE (v)
    if (v % k.axes == k.axis) fetch_upcoming(self, v, i);
}

/* Node j's equation loses what node i's gains, apart from the bottom's share. */
INLINE void difference_line(constants k, const physics *self, fl_flux kind,
                            const fl_matrices *restrict matrices, vec rate, node_line at) {
  const size_t nodes = (size_t)matrices->nodes, step = k.axis == 0 ? 1 : nodes;
  fetch_for_node(k, self, at.fetched);
  for (size_t i = 0; i + 1 < nodes; i++) {
    fetch_for_node(k, self, at.fetched + i + 1);
    vec sum[MOST_VARIABLES];
    EACH_VARIABLE (v) sum[v] = splat(0);
    for (size_t j = i + 1; j < nodes; j++) {
      vec f[MOST_VARIABLES],
          for_right = numerical_flux(k, kind, &at.points[i * step], &at.points[j * step], f);
      const vec to_j = rate * matrices->pair[j][i];
      EACH_VARIABLE (v) {
        sum[v] += matrices->pair[i][j] * f[v];
        at.z[(size_t)v * at.stride + j * step] += to_j * (v == NORMAL ? for_right : f[v]);
      }
    }
    EACH_VARIABLE (v) at.z[(size_t)v * at.stride + i * step] += rate * sum[v];
  }
}

#define KEEP_FIELD(field) points[i].field = p.field;

/* For the usual flux, only the fields that it reads take up the cache. */
INLINE void keep_points(constants k, fl_flux kind, states at, rows entropy_rows, size_t count,
                        point *points) {
  size_t i = 0;
#ifdef FIELDS_OF_EC
  for (; kind == FL_EC && i < count; i++) {
    point p;
    load(k, 0, true, &at, i, &p);
    store_entropy(k, &p, entropy_rows, i);
    FIELDS_OF_EC(KEEP_FIELD)
  }
#else
  (void)kind;
#endif
  for (; i < count; i++) {
    load(k, 0, true, &at, i, &points[i]);
    store_entropy(k, &points[i], entropy_rows, i);
  }
}

INLINE void differencing_loop(constants k, fl_flux kind, const physics *self, const states *at,
                              const differencing *job) {
  const size_t nodes = (size_t)job->matrices->nodes, lines = k.axes == 1 ? 1 : nodes, size = lines * nodes;
  point *points = job->points;
  for (size_t first = 0, block = 0; first < at->count; first += size, block++) {
    const states own = {size, {at->u.first + first, at->u.stride}, shifted(at->fields, first)};
    keep_points(k, kind, own, (rows){job->entropy.first + first, job->entropy.stride}, size, points);
    EACH_AXIS (axis) {
      for (size_t line = 0; line < lines; line++) {
        const size_t start = axis == 0 ? line * nodes : line;
        difference_line(
            along(k, axis), self, kind, job->matrices, job->rate[axis][block],
            (node_line){points + start, job->z.first + first + start, job->z.stride, first + line * nodes});
      }
    }
  }
}

#define VOLUME_CASE(kind)                                                                                    \
  case kind: FOR_AXES(self, differencing_loop, kind, self, at, job); break;

static void differencing_kernel(const physics *self, const states *at, const differencing *job) {
  switch (self->model->problem->space.volume_flux) {
    VOLUME_FLUXES(VOLUME_CASE)
  default: break;
  }
}

#if HAS_WALL_FLUX
INLINE void wall_loop(constants k, int axis, double outward, states inner, rows out) {
  for (size_t i = 0; i < inner.count; i++) {
    point p;
    load(k, axis, false, &inner, i, &p);
    vec f[MOST_VARIABLES];
    wall_flux(k, outward, &p, f);
    store(k, axis, f, out, i);
  }
}

static void wall_kernel(const physics *self, int axis, fl_side side, const states *inner, rows out) {
  FOR_AXES(self, wall_loop, axis, side == FL_LEFT ? -1 : 1, *inner, out);
}
#else
#define wall_kernel NULL
#endif

#define KERNELS                                                                                              \
  {                                                                                                          \
    entropy_kernel, volume_kernel, speed_kernel, face_kernel_of_system, outward_speed_kernel, wall_kernel,   \
        differencing_kernel, NULL, scattered_face_kernel, gain_kernel                                        \
  }
#define AS_BIT(kind) | FL_FLUX_BIT(kind)
#define COMMON_FIELDS                                                                                        \
  .has_walls = true, .has_bottom = HAS_BOTTOM, .fluxes = 0 FACE_FLUXES(AS_BIT),                              \
  .volume_fluxes = 0 VOLUME_FLUXES(AS_BIT)
