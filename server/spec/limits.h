/* Limits on what users send. The solver's own are in core/fluxlab.h; docs/spec.md lists them all. */
#ifndef SPEC_LIMITS_H
#define SPEC_LIMITS_H

enum {
  MAX_DOCUMENT_BYTES = 8 << 20,
  MAX_JSON_DEPTH = 32,
  MAX_JSON_VALUES = 2000000,
  MAX_JSON_KEYS = 256, /* in one object */
  MAX_NUMBER_LENGTH = 63,
  MAX_FAULTS = 100, /* in one reply */

  MAX_NAME_LENGTH = 200, /* in characters, as the next two */
  MAX_NOTES_LENGTH = 10000,
  MAX_TAG_LENGTH = 64,
  MAX_TAGS = 32,
  MAX_PARAMETERS = 64,
  MAX_DEFINITIONS = 64,
  MAX_LISTED_ELEMENTS = 1000000, /* in space.edges */
  MAX_TABLE_POINTS = 500000,
  MAX_SNAPSHOTS = 10000,
  MAX_SNAPSHOT_VALUES = 100000000, /* snapshots times unknowns */
  MAX_PROBE_VALUES = 100000000,    /* history rows times the probes' columns */

  MAX_SWEEP_JOBS = 10000,
  MAX_SWEEP_BYTES = 128 << 20,     /* of its jobs' specs together */
  MAX_SWEEP_UNKNOWNS = 2000000000, /* together; each is looked at before the sweep is accepted */
};

#define MAX_STEPS 1e15

#endif
