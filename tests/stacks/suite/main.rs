//! patch-core on real servers: one module for each stack. From the repository's root:
//!
//! ```sh
//! .ci/postgres .ci/mariadb cargo test --manifest-path tests/stacks/Cargo.toml --target-dir target
//! ```

mod kubernetes;
mod member_order;
mod mysql;
mod on_diesel;
mod on_sea_orm;
mod rows;
mod sea_orm_entities;
