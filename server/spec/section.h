/* Reads one object of a spec, field by field, or one list, whose keys are "0", "1" and so on. Each reader
 * reports its faults, writes the value or its default into the filled-in spec, and says whether the value is
 * usable, so that one fault does not cause others. A field that is null counts as left out. */
#ifndef SPEC_SECTION_H
#define SPEC_SECTION_H

#include "core/fluxlab.h"
#include "server/spec/faults.h"

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
  const cJSON *given; /* NULL if it is left out or no object */
  cJSON *filled;
  pointer at;
  faults *faults;
  const fl_scope *scope; /* the names that the job's expressions may use */
  bool broken;           /* that has been reported, so nothing inside is */
} section;

typedef enum { OPTIONAL, REQUIRED } presence;

/* The numbers from `least` to `most`; both may be infinite. */
typedef struct {
  double least, most;
  bool whole, above_least;
  const char *alternative; /* what else the field takes, for messages */
} range;

extern const range any_number, positive_number, any_time;

bool range_holds(const range *allowed, double value);
description describe_range(const range *allowed);

/* `keys` are all that the object may have; NULL allows any. */
section section_root(const cJSON *given, cJSON *filled, const char *const *keys, faults *list);
section section_open(const section *parent, const char *key, const char *const *keys, presence need);
/* The field must be a list. */
section section_open_list(const section *parent, const char *key);

/* A field that has one value in one dimension, and a list of one per axis in the plane. */
typedef struct {
  section in;
  const char *key[FL_MAX_AXES];
} axis_fields;

/* `entries` says what the list holds, for the message if it is none. */
bool section_open_axes(const section *parent, const char *key, int axes, const char *entries,
                       axis_fields *fields);

const cJSON *section_get(const section *from, const char *key);
/* Reports a fault in the field. Returns false. */
bool section_fault(const section *in, const char *key, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Reports the field, if it is there, as not applying for that reason. True if it is not there. */
bool section_forbid(const section *in, const char *key, const char *reason);
/* Reports the field as missing or as not what was `wanted`. Returns false. */
bool section_expected(const section *in, const char *key, const char *wanted);

enum { NO_CHOICE = -1 };

/* The index of the text among `names`, in any letter case, or NO_CHOICE. Reports nothing. */
int match_name(const char *text, const char *const *names);
int match_choice(const cJSON *value, const char *const *names);
/* The same with faults. A `fallback` of NO_CHOICE makes the field required. */
int read_choice(const section *from, const char *key, const char *const *names, int fallback);
/* A number or a constant expression. A `fallback` of NAN makes the field required. */
bool read_number(const section *from, const char *key, const range *allowed, double fallback, double *value);
/* Reads every item of `list`, which is at `at`, into `values`, and appends it to `filled`. */
bool read_items(const section *in, const cJSON *list, const char *at, const range *allowed, double *values,
                cJSON *filled);
/* A list of `fewest` to `most` numbers, as a new array; NULL after a fault. */
double *read_numbers(const section *from, const char *key, const range *allowed, size_t fewest, size_t most,
                     size_t *count);
/* Reports the first item of the field's list that is not above the one before. */
bool check_increasing(const section *in, const char *key, const double *values, size_t count);

enum {
  OF_POSITION = FL_USES_X | FL_USES_Y,
  OF_POSITION_AND_TIME = OF_POSITION | FL_USES_T,
  OF_ANYTHING = OF_POSITION_AND_TIME | FL_USES_U,
};

/* `variables` are FL_USES_ bits; y counts only in the plane. NULL if it is left out or faulty. */
fl_expression *read_expression(const section *from, const char *key, unsigned variables, presence need);
/* Whether the name stands in the text as a whole word. */
bool mentions(const char *text, const char *name);

#endif
