-- Times are seconds since 1970. Ids are never used twice. Blobs are little-endian doubles.

CREATE TABLE sweeps (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  owner TEXT,
  name TEXT,
  notes TEXT,
  tags TEXT,
  created_at REAL NOT NULL,
  first_job INTEGER NOT NULL DEFAULT 0,
  last_job INTEGER NOT NULL DEFAULT 0,
  spec TEXT NOT NULL -- JSON: base, cases and vary
);
CREATE INDEX sweeps_by_owner ON sweeps (owner);

CREATE TABLE jobs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  status TEXT NOT NULL DEFAULT 'queued',
  owner TEXT, -- NULL on an open server
  sweep INTEGER NOT NULL DEFAULT 0, -- 0: none
  name TEXT,
  notes TEXT,
  tags TEXT, -- JSON, as are varies, warnings, summary and provenance
  varies TEXT,
  created_at REAL NOT NULL,
  started_at REAL,
  finished_at REAL,
  progress REAL NOT NULL DEFAULT 0,
  strikes INTEGER NOT NULL DEFAULT 0, -- starts since the last checkpoint
  estimated_steps REAL NOT NULL,
  estimated_seconds REAL NOT NULL,
  estimated_bytes REAL NOT NULL,
  message TEXT,
  warnings TEXT NOT NULL,
  summary TEXT,
  provenance TEXT
);
CREATE INDEX jobs_by_status ON jobs (status);
CREATE INDEX jobs_by_owner ON jobs (owner);
CREATE INDEX jobs_by_sweep ON jobs (sweep);

-- Apart from jobs, whose rows change and should stay small.
CREATE TABLE specs (
  job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  spec TEXT NOT NULL -- JSON, filled in, without name, notes and tags
);

-- Rows first to first + count - 1 of a series, column after column. server/result/series.h numbers both.
-- Data shorter than 8 bytes a value is packed, as server/store/packing.h describes.
CREATE TABLE chunks (
  id INTEGER PRIMARY KEY,
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
  series INTEGER NOT NULL,
  first INTEGER NOT NULL,
  count INTEGER NOT NULL,
  columns INTEGER NOT NULL, -- a bit for each that is present
  data BLOB NOT NULL,
  UNIQUE (job, series, first)
);

CREATE TABLE checkpoints (
  job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  history_rows INTEGER NOT NULL,
  snapshots INTEGER NOT NULL,
  snapshot_values INTEGER NOT NULL,
  solve_seconds REAL NOT NULL,
  data BLOB NOT NULL
);

CREATE TABLE idempotency_keys (
  owner TEXT NOT NULL,
  key TEXT NOT NULL,
  fingerprint TEXT NOT NULL,
  job INTEGER REFERENCES jobs ON DELETE CASCADE,
  sweep INTEGER REFERENCES sweeps ON DELETE CASCADE,
  PRIMARY KEY (owner, key)
) WITHOUT ROWID;
CREATE INDEX keys_by_job ON idempotency_keys (job);
CREATE INDEX keys_by_sweep ON idempotency_keys (sweep);

CREATE TABLE users (
  name TEXT PRIMARY KEY COLLATE NOCASE,
  admin INTEGER NOT NULL,
  token_hash TEXT NOT NULL UNIQUE,
  created_at REAL NOT NULL
) WITHOUT ROWID;

-- A browser's sign-in lasts as long as the token that it was made with.
CREATE TABLE sessions (
  secret_hash TEXT PRIMARY KEY,
  token_hash TEXT NOT NULL,
  expires_at REAL NOT NULL
) WITHOUT ROWID;

-- The rest is derived from jobs, so that no list or count has to scan them. The program adds new jobs to these tables a
-- sweep at a time; triggers follow later changes.
CREATE TABLE job_counts (
  sweep INTEGER NOT NULL,
  status TEXT NOT NULL,
  count INTEGER NOT NULL,
  PRIMARY KEY (sweep, status)
) WITHOUT ROWID;

CREATE TABLE job_tags (
  tag TEXT NOT NULL,
  job INTEGER NOT NULL,
  PRIMARY KEY (tag, job)
) WITHOUT ROWID;

CREATE VIRTUAL TABLE job_text USING fts5 (
  name, notes, tags, content = 'jobs', content_rowid = 'id', tokenize = 'trigram', columnsize = 0
);

CREATE TRIGGER job_moves_on AFTER UPDATE OF status ON jobs WHEN new.status <> old.status BEGIN
  UPDATE job_counts SET count = count - 1 WHERE sweep = old.sweep AND status = old.status;
  INSERT INTO job_counts VALUES (new.sweep, new.status, 1) ON CONFLICT DO UPDATE SET count = count + 1;
END;

CREATE TRIGGER job_is_relabelled AFTER UPDATE OF name, notes, tags ON jobs BEGIN
  INSERT INTO job_text (job_text, rowid, name, notes, tags) VALUES ('delete', old.id, old.name, old.notes, old.tags);
  INSERT INTO job_text (rowid, name, notes, tags) VALUES (new.id, new.name, new.notes, new.tags);
  DELETE FROM job_tags WHERE job = old.id AND tag IN (SELECT value FROM json_each(old.tags));
  INSERT INTO job_tags SELECT DISTINCT value, new.id FROM json_each(new.tags);
END;

CREATE TRIGGER job_is_deleted AFTER DELETE ON jobs BEGIN
  INSERT INTO job_text (job_text, rowid, name, notes, tags) VALUES ('delete', old.id, old.name, old.notes, old.tags);
  DELETE FROM job_tags WHERE job = old.id AND tag IN (SELECT value FROM json_each(old.tags));
  UPDATE job_counts SET count = count - 1 WHERE sweep = old.sweep AND status = old.status;
END;
