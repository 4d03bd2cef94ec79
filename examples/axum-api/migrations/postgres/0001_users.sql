CREATE TABLE users (
    id BIGINT PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    created_at TIMESTAMPTZ NOT NULL,
    version BIGINT NOT NULL DEFAULT 1,
    name TEXT NOT NULL,
    email TEXT NOT NULL,
    bio TEXT,
    birthday DATE,
    address JSONB,
    labels JSONB NOT NULL,
    tags JSONB NOT NULL
);

CREATE UNIQUE INDEX users_email ON users (lower(email));

CREATE TABLE history (
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    version BIGINT NOT NULL,
    at TIMESTAMPTZ NOT NULL,
    patch JSONB NOT NULL,
    PRIMARY KEY (user_id, version)
);
