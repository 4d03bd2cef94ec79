//! patch-core on real servers: one module for each stack. From the repository's root:
//!
//! ```sh
//! .ci/mariadb cargo test --manifest-path tests/stacks/Cargo.toml --target-dir target
//! ```

mod mysql;
