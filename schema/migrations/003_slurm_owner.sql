-- The file that the instance's name belongs to. A copy of the database is another file, so it can tell that the Slurm
-- jobs of that name are not its own. All three are NULL until a server first uses Slurm with this schema.
ALTER TABLE instance ADD COLUMN host TEXT;
ALTER TABLE instance ADD COLUMN path TEXT;
ALTER TABLE instance ADD COLUMN file_id TEXT; -- the inode's number and time of birth

-- The number in the name of the latest batch. Schema 2 named a batch after its first job, so the count starts above those.
ALTER TABLE instance ADD COLUMN last_batch INTEGER NOT NULL DEFAULT 0;
UPDATE instance SET last_batch = coalesce((SELECT seq FROM sqlite_sequence WHERE name = 'jobs'), 0);
