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
 *   FIELDS_OF_EC(X)    calls X with each field of a point that the flux FL_EC reads
 *   complete           fills in a point from its `u`; with `entropic`, also what `entropy` and pairs need
 *   flux, sound_speed
 *   entropy            returns it, and fills in its gradient
 *   numerical_flux     fills in the flux, and returns that of the normal momentum for the right side
 *
 * A point is never copied or given an initialiser: it is so large that the compiler would go through memory.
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

/* A point takes a longer chain of dependent operations than the processor can look past, so several go
 * together. */
enum { TOGETHER = 2 };

// NOLINTNEXTLINE(bugprone-macro-parentheses): j is being declared
#define EACH_IN_GROUP(j) _Pragma("GCC unroll 4") for (size_t j = 0; (j) < count; (j)++)

INLINE void store_fluxes(constants k, const point *p, rows out, size_t i) {
  const int variables = MOST_VARIABLES - FL_MAX_AXES + k.axes;
  EACH_AXIS (axis) {
    vec f[MOST_VARIABLES];
    flux(along(k, axis), p, f);
    store(k, 0, f, rows_from(out, FIRST_GRADIENT_ROW + (1 + axis) * variables), i);
  }
}

INLINE void fetch_upcoming(const physics *self, int variable, size_t first, size_t count) {
  for (int array = 0; array < self->upcoming_count; array++) {
    const vec *values = row(self->upcoming[array], variable) + first;
    EACH_IN_GROUP (j) __builtin_prefetch(values + j, 0, 2);
  }
}

INLINE void node_group(constants k, const physics *self, bool with_fluxes, size_t count, const states *at,
                       rows out, size_t first) {
  point p[TOGETHER];
  if (with_fluxes && self->upcoming_count > 0)
    EACH_VARIABLE (v) fetch_upcoming(self, v, first, count);
  EACH_IN_GROUP (j) load(k, 0, true, at, first + j, &p[j]);
  EACH_IN_GROUP (j) {
    if (with_fluxes) store_fluxes(k, &p[j], out, first + j);
    store_entropy(k, &p[j], out, first + j);
  }
}

INLINE void node_loop(constants k, const physics *self, bool with_fluxes, states at, rows out) {
  size_t i = 0;
  for (; i + TOGETHER <= at.count; i += TOGETHER) node_group(k, self, with_fluxes, TOGETHER, &at, out, i);
  for (; i < at.count; i++) node_group(k, self, with_fluxes, 1, &at, out, i);
}

static void entropy_kernel(const physics *self, const states *at, rows out) {
  FOR_AXES(self, node_loop, self, false, *at, out);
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

INLINE void face_group(constants k, fl_flux kind, int axis, size_t count, const states *left,
                       const states *right, const size_t *places, rows out, size_t first) {
  const bool entropic = kind == FL_EC || kind == FL_CHANDRASHEKAR;
  vec f[TOGETHER][MOST_VARIABLES], for_right[TOGETHER];
  EACH_IN_GROUP (j) {
    point l, r;
    const size_t place = k.axes == 2 && places ? places[first + j] : first + j;
    load_from(k, axis, entropic, left, first + j, place, &l);
    load_from(k, axis, entropic, right, first + j, place, &r);
    for_right[j] = numerical_flux(k, kind, &l, &r, f[j]);
  }
  EACH_IN_GROUP (j) {
    store(k, axis, f[j], out, first + j);
    if (k.has_bottom) row(out, MOST_VARIABLES - FL_MAX_AXES + k.axes)[first + j] = for_right[j];
  }
}

/* Only the usual flux gets the longer code. */
INLINE void face_loop(constants k, fl_flux kind, int axis, states left, states right, const size_t *places,
                      rows out) {
  size_t i = 0;
  for (; kind == FL_LLF && i + TOGETHER <= left.count; i += TOGETHER)
    face_group(k, kind, axis, TOGETHER, &left, &right, places, out, i);
  for (; i < left.count; i++) face_group(k, kind, axis, 1, &left, &right, places, out, i);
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

/* A few lines of nodes along the axis at hand, which start `apart`. */
typedef struct {
  const point *restrict points;
  vec *restrict z;
  size_t stride, apart;
  const vec *rate;
  size_t rate_step;
  size_t fetched; /* the upcoming arrays are fetched from this point of the batch on */
} node_lines;

/* Each axis fetches some of the variables, a little for each node, so that memory is busy all the time. */
INLINE void fetch_for_node(constants k, const physics *self, size_t count, size_t first) {
  if (self->upcoming_count == 0) return;
  EACH_VARIABLE (v)
    if (v % k.axes == k.axis) fetch_upcoming(self, v, first, count);
}

/* Node j's equation loses what node i's gains, apart from the bottom's share. */
INLINE void difference_lines(constants k, const physics *self, fl_flux kind, size_t count,
                             const fl_matrices *restrict matrices, node_lines at) {
  const size_t nodes = (size_t)matrices->nodes, step = k.axis == 0 ? 1 : nodes;
  fetch_for_node(k, self, count, at.fetched);
  for (size_t i = 0; i + 1 < nodes; i++) {
    fetch_for_node(k, self, count, at.fetched + (i + 1) * count);
    vec sum[TOGETHER][MOST_VARIABLES];
    EACH_IN_GROUP (line)
      EACH_VARIABLE (v) sum[line][v] = splat(0);
    for (size_t j = i + 1; j < nodes; j++) {
      vec f[TOGETHER][MOST_VARIABLES], for_right[TOGETHER];
      EACH_IN_GROUP (line) {
        const point *points = afresh(at.points + line * at.apart);
        for_right[line] = numerical_flux(k, kind, &points[i * step], &points[j * step], f[line]);
      }
      EACH_IN_GROUP (line) {
        const vec to_j = at.rate[line * at.rate_step] * matrices->pair[j][i];
        EACH_VARIABLE (v) {
          sum[line][v] += matrices->pair[i][j] * f[line][v];
          at.z[(size_t)v * at.stride + line * at.apart + j * step] +=
              to_j * (v == NORMAL ? for_right[line] : f[line][v]);
        }
      }
    }
    EACH_IN_GROUP (line)
      EACH_VARIABLE (v)
        at.z[(size_t)v * at.stride + line * at.apart + i * step] +=
            at.rate[line * at.rate_step] * sum[line][v];
  }
}

INLINE void difference_all(constants k, const physics *self, fl_flux kind, size_t lines,
                           const fl_matrices *matrices, node_lines at) {
  for (; kind == FL_EC && lines >= TOGETHER; lines -= TOGETHER) {
    difference_lines(k, self, kind, TOGETHER, matrices, at);
    at.points += TOGETHER * at.apart;
    at.z += TOGETHER * at.apart;
    at.rate += TOGETHER * at.rate_step;
    at.fetched += TOGETHER * (size_t)matrices->nodes;
  }
  for (; lines > 0; lines--, at.points += at.apart, at.z += at.apart, at.rate += at.rate_step,
                    at.fetched += (size_t)matrices->nodes)
    difference_lines(k, self, kind, 1, matrices, at);
}

#define COPY_FIELD(field) kept[j].field = p[j].field;

INLINE void keep_group(constants k, bool for_ec, size_t count, const states *at, rows entropy_rows,
                       size_t first, point *kept) {
  point p[TOGETHER];
  EACH_IN_GROUP (j) load(k, 0, true, at, first + j, for_ec ? &p[j] : &kept[j]);
  EACH_IN_GROUP (j) {
    store_entropy(k, for_ec ? &p[j] : &kept[j], entropy_rows, first + j);
    if (for_ec) {
      FIELDS_OF_EC(COPY_FIELD)
    }
  }
}

INLINE void keep_points_loop(constants k, bool for_ec, states at, rows entropy_rows, size_t first,
                             size_t count, point *points) {
  size_t i = 0;
  for (; for_ec && i + TOGETHER <= count; i += TOGETHER)
    keep_group(k, for_ec, TOGETHER, &at, entropy_rows, first + i, points + i);
  for (; i < count; i++) keep_group(k, for_ec, 1, &at, entropy_rows, first + i, points + i);
}

static __attribute__((noinline)) void keep_points(const physics *self, const states *at,
                                                  const differencing *job, size_t first, size_t count) {
  if (self->model->problem->space.volume_flux == FL_EC)
    FOR_AXES(self, keep_points_loop, true, *at, job->entropy, first, count, job->points);
  else
    FOR_AXES(self, keep_points_loop, false, *at, job->entropy, first, count, job->points);
}

/* In the plane a block at a time; in one dimension, where a block is one line, several. */
INLINE void differencing_loop(constants k, fl_flux kind, const physics *self, const states *at,
                              const differencing *job) {
  const size_t nodes = (size_t)job->matrices->nodes, size = k.axes == 1 ? nodes : nodes * nodes;
  const size_t blocks = k.axes == 1 ? LINES_AT_A_TIME : 1;
  for (size_t first = 0, block = 0; first < at->count; first += blocks * size, block += blocks) {
    const size_t count = at->count - first < blocks * size ? at->count - first : blocks * size;
    keep_points(self, at, job, first, count);
    EACH_AXIS (axis)
      difference_all(along(k, axis), self, kind, count / nodes, job->matrices,
                     (node_lines){job->points, job->z.first + first, job->z.stride, axis == 0 ? nodes : 1,
                                  job->rate[axis] + block, k.axes == 1, first});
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
        differencing_kernel, NULL, scattered_face_kernel                                                     \
  }
#define AS_BIT(kind) | FL_FLUX_BIT(kind)
#define COMMON_FIELDS                                                                                        \
  .has_walls = true, .has_bottom = HAS_BOTTOM, .fluxes = 0 FACE_FLUXES(AS_BIT),                              \
  .volume_fluxes = 0 VOLUME_FLUXES(AS_BIT)
