/* A server cancels every Slurm job that bears its instance's name and that its database does not want. A copy
 * of the database has the same name, and knows nothing of the original's later jobs, so it must take a new
 * one. It still reads the journals of the jobs that it was copied with, which lets a restored backup collect
 * them. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/base/log.h"

#include <errno.h>
#include <string.h>

/* Schema 2 did not record the file. The original is older than its part of the folder, and a copy that has
 * jobs in batches is younger. Where that cannot be told, a new name is the safe choice. */
static bool is_original(const cluster *self, const stored_instance *instance) {
  if (instance->relation != FILE_IS_UNRECORDED) return instance->relation == FILE_IS_ORIGINAL;
  return instance->has_batches && instance->file_born_at <= folder_made_at(&self->folder, &instance->name);
}

static bool take_new_name(cluster *self, stored_instance *instance) {
  stored_instance old = *instance;
  if (store_rename_instance(self->shared.db) != STORE_OK ||
      store_get_instance(self->shared.db, instance) != STORE_OK)
    return fl_fail(&self->trouble, "the database cannot be written");
  if (old.has_batches || old.relation != FILE_IS_UNRECORDED)
    log_line("slurm: this database is a copy, so it leaves the jobs and files of %s alone and is now %s",
             old.name.text, instance->name.text);
  return true;
}

bool blame_folder(cluster *self) {
  return fl_fail(&self->trouble, "the shared folder cannot be written: %s", strerror(errno));
}

static bool lock_part(cluster *self, const stored_instance *instance) {
  if (!folder_enter(&self->folder, &instance->name)) return blame_folder(self);
  return folder_lock(&self->folder) ||
         fl_fail(&self->trouble,
                 "an earlier sbatch, or a server on a copy of this database, is using the shared folder");
}

static bool settle_name(cluster *self) {
  stored_instance instance;
  if (store_get_instance(self->shared.db, &instance) != STORE_OK)
    return fl_fail(&self->trouble, "the database cannot be read");
  if (is_original(self, &instance)) {
    if (!lock_part(self, &instance)) return false;
    /* A backup that was written over the original file shows by having missed batches. */
    if (folder_last_batch(&self->folder) <= instance.last_batch)
      return store_keep_instance(self->shared.db) == STORE_OK || instance.relation == FILE_IS_ORIGINAL ||
             fl_fail(&self->trouble, "the database cannot be written");
  }
  return take_new_name(self, &instance) && lock_part(self, &instance);
}

static bool is_known_batch(void *context, const char *name) {
  return find_batch(context, name) != NULL;
}

void claim_instance(cluster *self) {
  if (steady_time() < self->next_call) return;
  if (!settle_name(self) || !(folder_install(&self->folder, !self->options.program) || blame_folder(self))) {
    self->next_call = steady_time() + RETRY_SECONDS;
    return;
  }
  self->folder.claimed = true;
  self->trouble.message[0] = '\0';
  folder_tidy(&self->folder, is_known_batch, self);
}
