/* Slurm's commands have one exit code for every failure, so their words are all there is to go by. This table
 * is the only place that reads them. It lists parts of Slurm's reason codes and of its fixed error texts. */
#include "server/jobs/slurm/objection.h"

#include "core/fluxlab.h"

#include <string.h>

/* The first match counts. */
static const struct {
  const char *sign;
  objection meaning;
} signs[] = {
    {"MaxSubmitJob", OBJECTION_QUEUE_FULL},
    {"GrpSubmitJob", OBJECTION_QUEUE_FULL},
    {SBATCH_RETRY_NOTICE, OBJECTION_QUEUE_FULL},
    {"Required partition not available", OBJECTION_QUEUE_FULL},

    {"Invalid job array specification", OBJECTION_ARRAY_SIZE},

    {"PartitionTimeLimit", OBJECTION_TIME},
    {"MaxWallDurationPerJob", OBJECTION_TIME},
    {"MaxCpuMinutesPerJob", OBJECTION_TIME},
    {"Requested time limit is invalid", OBJECTION_TIME},

    {"Memory specification can not be satisfied", OBJECTION_MEMORY},

    {"PartitionConfig", OBJECTION_CORES},
    {"BadConstraints", OBJECTION_CORES},
    {"MaxCpuPerJob", OBJECTION_CORES},
    {"MaxCpuPerNode", OBJECTION_CORES},
    {"CPU count per node can not be satisfied", OBJECTION_CORES},
    {"More processors requested than permitted", OBJECTION_CORES},
    {"Requested node configuration is not available", OBJECTION_CORES},

    {"MaxCpuPerUser", OBJECTION_TOTAL_CORES},
    {"MaxCpuPerAccount", OBJECTION_TOTAL_CORES},
    {"GrpCpuLimit", OBJECTION_TOTAL_CORES},

    {"Unable to contact", OBJECTION_UNAVAILABLE},
    {"timed out", OBJECTION_UNAVAILABLE},
    {"temporarily", OBJECTION_UNAVAILABLE},
    {"connection", OBJECTION_UNAVAILABLE},
    {"Zero Bytes", OBJECTION_UNAVAILABLE},
    {"Transport endpoint", OBJECTION_UNAVAILABLE},
    {"authentication", OBJECTION_UNAVAILABLE},
    {"standby", OBJECTION_UNAVAILABLE},
    {"missing socket", OBJECTION_UNAVAILABLE},
};

objection objection_in(const char *text) {
  for (size_t i = 0; i < FL_COUNT(signs); i++)
    if (strcasestr(text, signs[i].sign)) return signs[i].meaning;
  return OBJECTION_OTHER;
}
