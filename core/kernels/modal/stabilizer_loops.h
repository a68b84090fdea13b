/* Builds fl_stabilizer_kernels from the functions that stabilizer.h describes. */

static __attribute__((noinline)) void note_shortfall(mask constant, mask no_root, vec excess,
                                                     fl_shortfall *shortfall) {
  shortfall->constant += lane_sum(keep(constant, splat(1)));
  shortfall->no_root += lane_sum(keep(no_root & ~constant, splat(1)));
  shortfall->energy += lane_sum(keep(constant | no_root, excess));
}

INLINE vec choose_sigma(int modes, const fl_stabilizer_params *params, const vec *moments, vec excess,
                        vec width, fl_step_budget *budget) {
  strength found = find_strength(modes, params, moments, excess);
  mask matters = excess > params->negligible;
  if (any(matters & (found.constant | found.no_root)))
    note_shortfall(matters & found.constant, matters & found.no_root, width * excess, &budget->shortfall);
  return keep((excess > 0) & ~found.constant, smaller(found.sigma, splat(FL_LARGEST_SIGMA)));
}

/* At degree 0 there is nothing to damp, and every excess stays. */
static void note_constants(const fl_grid *grid, const fl_stabilizer_params *params, const vec *excess,
                           fl_span blocks, fl_shortfall *shortfall) {
  vec count = splat(0), energy = splat(0);
  for (size_t block = blocks.first; block < blocks.end; block++) {
    mask matters = excess[block] > params->negligible;
    count += keep(matters, splat(1));
    energy += keep(matters, excess[block]);
  }
  shortfall->constant += lane_sum(count);
  shortfall->energy += grid->width * lane_sum(energy);
}

INLINE void remove_excess(int modes, const fl_grid *grid, const fl_stabilizer_params *params,
                          const fl_damping *damping, fl_span blocks, fl_step_budget *budget) {
  /* Each strength ends a long chain of dependent operations; a run of them overlaps. */
  enum { RUN = 32 };
  const size_t end = blocks.end;
  const vec *before = const_vectors(damping->before), *excess = const_vectors(damping->excess);
  if (modes == 1 && excess) {
    note_constants(grid, params, excess, blocks, &budget->shortfall);
    return;
  }
  vec *after = vectors(damping->after), change = splat(0), strongest = splat(0);
  for (size_t first = blocks.first; first < end; first += RUN) {
    size_t count = end - first < RUN ? end - first : RUN;
    vec prepared[RUN];
    for (size_t i = 0; i < count; i++) {
      vec sigma = splat(damping->sigma);
      if (excess) {
        size_t offset = (first + i) * (size_t)modes;
        vec moments[FL_MAX_MODES];
        find_moments(modes, params, before + offset, after + offset, moments);
        sigma = choose_sigma(modes, params, moments, excess[first + i], splat(grid->width), budget);
      }
      strongest = larger(strongest, sigma);
      prepared[i] = prepare(params, sigma);
    }
    for (size_t i = 0; i < count; i++) {
      size_t offset = (first + i) * (size_t)modes;
      change += damp(modes, params, prepared[i], before + offset, after + offset);
    }
  }
  double sigma = lane_max(strongest);
  budget->stabilization += grid->width * lane_sum(change);
  budget->sigma = sigma > budget->sigma ? sigma : budget->sigma;
}

static double global_strength(const fl_grid *grid, const fl_stabilizer_params *params,
                              const fl_damping *damping, fl_step_budget *budget) {
  const int modes = grid->modes, count = moment_count(modes);
  vec total[FL_MAX_MODES] = {{0}}, excess = splat(0);
  for (size_t block = 0; block < grid->runs.blocks; block++) {
    size_t offset = block * (size_t)modes;
    vec moments[FL_MAX_MODES];
    find_moments(modes, params, const_vectors(damping->before) + offset, vectors(damping->after) + offset,
                 moments);
    for (int i = 0; i < count; i++) total[i] += moments[i];
    excess += const_vectors(damping->excess)[block];
  }
  /* The domain as one element, in lane 0. */
  for (int i = 0; i < count; i++) total[i] = (vec){lane_sum(total[i])};
  return choose_sigma(modes, params, total, (vec){lane_sum(excess)}, splat(grid->width), budget)[0];
}

#define DEFINE(count)                                                                                        \
  static void damp_##count(const fl_grid *grid, const fl_stabilizer_params *params,                          \
                           const fl_damping *damping, fl_span blocks, fl_step_budget *budget) {              \
    remove_excess(MODES_OR(count, grid->modes), grid, params, damping, blocks, budget);                      \
  }
SPECIALISED(DEFINE)

#define NAMES(count) {damp_##count, global_strength},
static const fl_stabilizer_kernels stabilizer_kernels[] = {SPECIALISED(NAMES)};
