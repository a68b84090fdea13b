/* Waits for a job or a sweep on a server, and writes its result as fluxlab run does. */
#ifndef CLI_REMOTE_RESULT_H
#define CLI_REMOTE_RESULT_H

#include "server/cli/output_file.h"
#include "server/cli/remote.h"

/* Each text may be NULL. The server judges them, so that it may be newer than this program. */
typedef struct {
  bool wait;
  const char *output, *format, *part, *snapshot, *max_points, *points_per_element, *grid, *variables;
} result_wish;

/* clang-format off */
#define RESULT_FLAGS(wish) \
  {"wait", FLAG_SWITCH, &(wish).wait, \
   .help = "wait for the end, print the result, and exit as fluxlab run does"}, \
  {"output", FLAG_TEXT, &(wish).output, "FILE", "write there, not to the standard output", .letter = 'o'}, \
  {"format", FLAG_TEXT, &(wish).format, "FORMAT", \
   .help = "json (default), csv, npy, vtu, or another that the server has"}, \
  {"part", FLAG_TEXT, &(wish).part, "PART", \
   .help = "only the history (default for csv and npy), state or snapshots"}, \
  {"snapshot", FLAG_TEXT, &(wish).snapshot, "K", .help = "only this snapshot, counted from 0, or latest"}, \
  {"max-points", FLAG_TEXT, &(wish).max_points, "N", .help = "thin the part to so many rows"}, \
  {"points-per-element", FLAG_TEXT, &(wish).points_per_element, "N", \
   .help = "evenly spaced points in place of the nodes"}, \
  {"grid", FLAG_TEXT, &(wish).grid, "NXxNY", .help = "an even grid in place of the nodes"}, \
  {"variables", FLAG_TEXT, &(wish).variables, "NAMES", .help = "only these, such as rho,p"}
/* clang-format on */

/* Whether any flag says what to take from the result. */
bool wish_selects(const result_wish *wish);
/* False after a complaint. */
bool check_wish(const result_wish *wish, bool is_sweep);

/* Closes `out`, and returns the exit code. */
int remote_write_result(remote *server, remote_id target, const result_wish *wish, output_file *out);

#endif
