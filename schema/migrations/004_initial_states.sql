-- A job that continues another keeps its own copy of that job's final state, as a series in chunks. The earlier job's
-- spec and summary tell the state's mesh, variables and time.
CREATE TABLE initial_states (
  job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  spec TEXT NOT NULL,
  summary TEXT NOT NULL
);
