/* The limits that a site publishes, read from the output of scontrol. */
#ifndef SLURM_SITE_H
#define SLURM_SITE_H

#include <stdbool.h>
#include <stddef.h>

/* A limit that is not known is infinite. */
typedef struct {
  size_t array_tasks; /* 0: the site allows no job arrays */
  double minutes, cores;
  double remembered_seconds; /* how long squeue shows a job that has ended */
  bool nodes_have_memory; /* nodes without RealMemory count as having 1 MB, and refuse any request for more */
} site_limits;

/* Starts the limits afresh from `scontrol show config`. */
site_limits site_read_config(const char *text);
/* Lowers them by `scontrol --oneliner show partition`, whose text it cuts up. `names` is a list with commas,
 * or NULL for the default partition. */
void site_read_partitions(site_limits *limits, char *text, const char *names);

#endif
