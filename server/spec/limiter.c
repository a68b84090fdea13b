/* The `limiter` part. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <math.h>

#define USUAL_ALPHA_MAX 0.5

static void read_subcell(const section *limiter, fl_problem *problem, const soundness *sound) {
  read_number(limiter, "alpha_max", &(range){.least = 0, .most = 1}, USUAL_ALPHA_MAX,
              &problem->limiter.alpha_max);
  if (sound->basis && problem->space.basis != FL_LOBATTO)
    section_fault(
        limiter, "type",
        "found \"subcell\", whose finite volumes need nodes on the elements' ends; set space.basis to "
        "\"lobatto\", or use \"bounds\", which works in every basis");
}

/* A bound that is left out, or faulty, is infinite. */
static void read_bounds(const section *limiter, fl_problem *problem) {
  double min = -INFINITY, max = INFINITY;
  if (section_get(limiter, "min")) read_number(limiter, "min", &any_number, NAN, &min);
  if (section_get(limiter, "max")) read_number(limiter, "max", &any_number, NAN, &max);
  if (!section_get(limiter, "min") && !section_get(limiter, "max"))
    section_fault(limiter, "min", "is missing; \"bounds\" needs min, max or both");
  if (min >= max)
    section_fault(limiter, "max", "found %s; expected more than min, which is %s", number_text(max).text,
                  number_text(min).text);
  problem->limiter.min = min < max ? min : -INFINITY;
  problem->limiter.max = min < max ? max : INFINITY;
}

void read_limiter(const section *root, fl_problem *problem, const soundness *sound) {
  if (!section_get(root, "limiter")) return;
  section limiter = section_open(root, "limiter", NAMES("type", "alpha_max", "min", "max"), OPTIONAL);
  int type = read_choice(&limiter, "type", NAMES("none", "subcell", "bounds"), NO_CHOICE);
  if (type == NO_CHOICE) return;
  problem->limiter.type = (fl_limiter_type)type;
  if (type == FL_SUBCELL)
    read_subcell(&limiter, problem, sound);
  else
    section_forbid(&limiter, "alpha_max", "only \"subcell\" blends");
  if (type == FL_BOUNDS) {
    read_bounds(&limiter, problem);
  } else {
    section_forbid(&limiter, "min", "only \"bounds\" has bounds");
    section_forbid(&limiter, "max", "only \"bounds\" has bounds");
  }
}
