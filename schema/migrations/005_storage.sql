-- What each job and each owner takes up, in bytes, for storage quotas. A job's record counts as its spec, its notes and
-- 1,024 bytes; to that come its chunks. Checkpoints are not counted.
ALTER TABLE jobs ADD COLUMN stored_bytes INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN estimated_output INTEGER NOT NULL DEFAULT 0; -- all that it will store; 0 if unknown
ALTER TABLE jobs ADD COLUMN claimed_bytes INTEGER
  AS (iif(status IN ('queued', 'running'), max(stored_bytes, estimated_output), stored_bytes));

UPDATE jobs SET stored_bytes = 1024 + coalesce(length(CAST(notes AS BLOB)), 0)
  + coalesce((SELECT length(CAST(spec AS BLOB)) FROM specs WHERE job = jobs.id), 0)
  + coalesce((SELECT sum(length(data)) FROM chunks WHERE job = jobs.id), 0);

-- The sums over each owner's jobs. The program adds new jobs, and the triggers follow later changes.
CREATE TABLE owner_storage (
  owner TEXT PRIMARY KEY COLLATE NOCASE, -- '' for jobs without one
  stored_bytes INTEGER NOT NULL,
  claimed_bytes INTEGER NOT NULL
) WITHOUT ROWID;

INSERT INTO owner_storage
  SELECT coalesce(owner, '') COLLATE NOCASE, sum(stored_bytes), sum(claimed_bytes) FROM jobs GROUP BY 1;

CREATE TRIGGER job_changes_size AFTER UPDATE OF status, stored_bytes ON jobs
WHEN new.stored_bytes <> old.stored_bytes OR new.claimed_bytes <> old.claimed_bytes BEGIN
  UPDATE owner_storage SET stored_bytes = stored_bytes + new.stored_bytes - old.stored_bytes,
    claimed_bytes = claimed_bytes + new.claimed_bytes - old.claimed_bytes WHERE owner = coalesce(old.owner, '');
END;

CREATE TRIGGER job_frees_storage AFTER DELETE ON jobs BEGIN
  UPDATE owner_storage SET stored_bytes = stored_bytes - old.stored_bytes,
    claimed_bytes = claimed_bytes - old.claimed_bytes WHERE owner = coalesce(old.owner, '');
END;
