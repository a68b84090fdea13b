#include "server/jobs/slurm/site.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A larger array would only make the server write more files at once. */
#define MOST_ARRAY_TASKS 1000.0

/* The value after `key` and an equals sign, or "". */
static const char *value_of(const char *text, const char *key) {
  const char *found = strstr(text, key);
  if (!found) return "";
  found += strlen(key);
  return found + strspn(found, " =");
}

static double limit_of(const char *text, const char *key) {
  const char *value = value_of(text, key);
  return isdigit((unsigned char)*value) ? strtod(value, NULL) : INFINITY;
}

/* Reads a time limit, [DAYS-][HOURS:]MINUTES:SECONDS. A word such as UNLIMITED gives infinity. */
static double slurm_minutes(const char *text) {
  if (!isdigit((unsigned char)*text)) return INFINITY;
  char *end = NULL;
  double days = 0, seconds = (double)strtol(text, &end, 10);
  if (*end == '-') {
    days = seconds;
    seconds = (double)strtol(end + 1, &end, 10);
  }
  while (*end == ':') seconds = 60 * seconds + (double)strtol(end + 1, &end, 10);
  return 24 * 60 * days + floor(seconds / 60);
}

site_limits site_read_config(const char *text) {
  double tasks = fmin(limit_of(text, "\nMaxArraySize"), limit_of(text, "max_array_tasks="));
  double age = limit_of(text, "\nMinJobAge"); /* 0 means forever */
  return (site_limits){.remembered_seconds = age > 0 ? age : INFINITY,
                       .array_tasks = (size_t)fmin(tasks, MOST_ARRAY_TASKS),
                       .minutes = INFINITY,
                       .cores = INFINITY,
                       .nodes_have_memory = true};
}

static bool is_chosen(const char *line, const char *names) {
  if (!names) return strstr(line, " Default=YES") != NULL;
  const char *name = value_of(line, "PartitionName=");
  size_t length = strcspn(name, " ");
  for (; *names; names += strspn(names, ",")) {
    size_t listed = strcspn(names, ",");
    if (listed == length && strncmp(names, name, length) == 0) return true;
    names += listed;
  }
  return false;
}

/* Many sites hide their nodes from ordinary users, so the partition's totals stand in for them. Some node has
 * at least the average number of cores. */
static void read_partition(site_limits *limits, const char *line) {
  limits->minutes = fmin(limits->minutes, fmax(1, slurm_minutes(value_of(line, " MaxTime="))));
  limits->cores = fmin(limits->cores, fmax(1, limit_of(line, " MaxCPUsPerNode=")));
  double nodes = limit_of(line, " TotalNodes=");
  if (nodes == 0 || isinf(nodes)) return;
  limits->cores = fmin(limits->cores, fmax(1, floor(limit_of(line, " TotalCPUs=") / nodes)));
  char *unit = NULL;
  double memory = strtod(value_of(value_of(line, " TRES="), "mem="), &unit);
  if (*unit == 'M' && memory <= nodes) limits->nodes_have_memory = false;
}

void site_read_partitions(site_limits *limits, char *text, const char *names) {
  for (const char *line; (line = strsep(&text, "\n"));)
    if (is_chosen(line, names)) read_partition(limits, line);
}
