-- AUTOINCREMENT never reuses an id, so an old ETag cannot match a new user.
CREATE TABLE users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    created_at TEXT NOT NULL,
    version INTEGER NOT NULL DEFAULT 1,
    name TEXT NOT NULL,
    email TEXT NOT NULL,
    bio TEXT,
    birthday TEXT,
    address TEXT,
    labels TEXT NOT NULL,
    tags TEXT NOT NULL
);

CREATE UNIQUE INDEX users_email ON users (lower(email));

CREATE TABLE history (
    user_id INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    version INTEGER NOT NULL,
    at TEXT NOT NULL,
    patch TEXT NOT NULL,
    PRIMARY KEY (user_id, version)
);
