/* The numerical fluxes that every system has. Its file includes this one after `flux` and `sound_speed`; see
 * loops.h. */

INLINE void combine_fluxes(constants k, hll_weights weights, const point *l, const point *r, vec *f) {
  vec at_left[MOST_VARIABLES], at_right[MOST_VARIABLES];
  flux(k, l, at_left);
  flux(k, r, at_right);
  EACH_VARIABLE (v)
    f[v] = weights.from_left * at_left[v] + weights.from_right * at_right[v] +
           weights.by_jump * (r->u[v] - l->u[v]);
}

INLINE void standard_flux(constants k, fl_flux kind, const point *l, const point *r, vec *f) {
  hll_weights weights = {splat(0.5), splat(0.5), splat(0)};
  if (kind != FL_CENTRAL) {
    vec c_left = sound_speed(k, l), c_right = sound_speed(k, r);
    if (kind == FL_LLF)
      weights.by_jump =
          -0.5 * larger_or_nan(magnitude(l->v[k.axis]) + c_left, magnitude(r->v[k.axis]) + c_right);
    if (kind == FL_LLF_NAIVE)
      weights.by_jump =
          -0.5 * (larger(magnitude(l->v[k.axis]), magnitude(r->v[k.axis])) + larger_or_nan(c_left, c_right));
    if (kind == FL_HLL)
      weights = weigh_hll(smaller(l->v[k.axis] - c_left, r->v[k.axis] - c_right),
                          larger_or_nan(l->v[k.axis] + c_left, r->v[k.axis] + c_right));
  }
  combine_fluxes(k, weights, l, r, f);
}
