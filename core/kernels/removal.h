/* Builds fl_stabilizer_kernels from the functions that stabilizer.h describes. */

/* Keeps sigma / dt finite when round-off in a constant element is all there is to damp. */
#define LARGEST_SIGMA 1e200

static __attribute__((noinline)) void note_shortfall(mask constant, mask no_root, vec excess,
                                                     fl_shortfall *shortfall) {
  shortfall->constant += lane_sum(keep(constant, splat(1)));
  shortfall->no_root += lane_sum(keep(no_root & ~constant, splat(1)));
  shortfall->energy += lane_sum(keep(constant | no_root, excess));
}

INLINE vec choose_sigma(int modes, const fl_damper *damper, const vec *moments, vec excess, vec width,
                        fl_tally *tally) {
  strength found = find_strength(modes, damper, moments, excess);
  mask matters = excess > damper->negligible;
  if (any(matters & (found.constant | found.no_root)))
    note_shortfall(matters & found.constant, matters & found.no_root, width * excess, &tally->shortfall);
  return keep((excess > 0) & ~found.constant, smaller(found.sigma, splat(LARGEST_SIGMA)));
}

/* At degree 0 there is nothing to damp, and every excess stays. */
static void note_constants(const fl_grid *grid, const fl_damper *damper, const vec *excess, fl_span blocks,
                           fl_shortfall *shortfall) {
  vec count = splat(0), energy = splat(0);
  for (size_t block = blocks.first; block < blocks.end; block++) {
    mask matters = excess[block] > damper->negligible;
    count += keep(matters, splat(1));
    energy += keep(matters, stretched(grid, block, excess[block]));
  }
  shortfall->constant += lane_sum(count);
  shortfall->energy += grid->width * lane_sum(energy);
}

INLINE void remove_excess(int modes, const fl_grid *grid, const fl_damper *damper, const fl_removal *removal,
                          fl_span blocks, fl_tally *tally) {
  /* Each dose ends a long chain of dependent operations; a run of them overlaps. */
  enum { RUN = 32 };
  const size_t end = blocks.end;
  const vec *before = const_vectors(removal->before), *excess = const_vectors(removal->excess);
  if (modes == 1 && excess) {
    note_constants(grid, damper, excess, blocks, &tally->shortfall);
    return;
  }
  vec *after = vectors(removal->after), change = splat(0), strongest = splat(0);
  for (size_t first = blocks.first; first < end; first += RUN) {
    size_t count = end - first < RUN ? end - first : RUN;
    vec doses[RUN];
    for (size_t i = 0; i < count; i++) {
      vec sigma = splat(removal->sigma);
      if (excess) {
        size_t offset = (first + i) * (size_t)modes;
        vec moments[FL_MAX_MODES];
        find_moments(modes, damper, before + offset, after + offset, moments);
        vec width = stretched(grid, first + i, splat(grid->width));
        sigma = choose_sigma(modes, damper, moments, excess[first + i], width, tally);
      }
      strongest = larger(strongest, sigma);
      doses[i] = dose(damper, sigma);
    }
    for (size_t i = 0; i < count; i++) {
      size_t offset = (first + i) * (size_t)modes;
      change += stretched(grid, first + i, damp(modes, damper, doses[i], before + offset, after + offset));
    }
  }
  double sigma = lane_max(strongest);
  tally->stabilization += grid->width * lane_sum(change);
  tally->sigma = sigma > tally->sigma ? sigma : tally->sigma;
}

static double global_strength(const fl_grid *grid, const fl_damper *damper, const fl_removal *removal,
                              fl_tally *tally) {
  const int modes = grid->modes, count = moment_count(modes);
  vec total[FL_MAX_MODES] = {{0}}, excess = splat(0);
  for (size_t block = 0; block < (size_t)grid->variables * grid->blocks; block++) {
    size_t offset = fl_block_offset(grid, block);
    vec moments[FL_MAX_MODES];
    find_moments(modes, damper, const_vectors(removal->before + offset), vectors(removal->after + offset),
                 moments);
    for (int i = 0; i < count; i++) total[i] += stretched(grid, block, moments[i]);
    excess += stretched(grid, block, const_vectors(removal->excess)[block]);
  }
  /* The domain as one element, in lane 0. */
  for (int i = 0; i < count; i++) total[i] = (vec){lane_sum(total[i])};
  return choose_sigma(modes, damper, total, (vec){lane_sum(excess)}, splat(grid->width), tally)[0];
}

#define DEFINE(count)                                                                                        \
  static void remove_##count(const fl_grid *grid, const fl_damper *damper, const fl_removal *removal,        \
                             fl_span blocks, fl_tally *tally) {                                              \
    remove_excess(MODES_OR(count, grid->modes), grid, damper, removal, blocks, tally);                       \
  }
SPECIALISED(DEFINE)

#define NAMES(count) {remove_##count, global_strength},
static const fl_stabilizer_kernels stabilizer_kernels[] = {SPECIALISED(NAMES)};
