-- A job that goes to Slurm is task slurm_task of the submission named slurm_batch. The name is stored before sbatch
-- runs and the id after, so that a restarted server can always find out whether Slurm has the job.
ALTER TABLE jobs ADD COLUMN slurm_batch TEXT;
ALTER TABLE jobs ADD COLUMN slurm_task INTEGER;
ALTER TABLE jobs ADD COLUMN slurm_id INTEGER;

-- Tells this database's Slurm jobs and files from those of others.
CREATE TABLE instance (name TEXT NOT NULL);
INSERT INTO instance VALUES ('fluxlab-' || lower(hex(randomblob(4))));
