//! The behaviour of patch-core, seen from outside: one module for each part of it.

#![allow(
    clippy::ref_option,
    clippy::trivially_copy_pass_by_ref,
    reason = "serde sets these signatures"
)]

mod allocations;
mod append;
mod apply_if;
mod atomicity;
mod attributes;
mod changes;
mod clients;
mod codecs;
mod compose;
mod containers;
mod costs;
mod depth;
mod diff;
mod enums;
mod extractor;
mod flatten;
mod formats;
mod generics;
mod guarantees;
mod guesses;
mod hand_written;
mod item_identity;
mod json_columns;
mod keyed_lists;
mod laws;
mod layers;
mod layout;
mod links;
mod maps;
mod nested;
mod opaque;
mod parse_errors;
mod protected_keys;
mod reserved_keys;
mod reset;
mod rfc6902;
mod rfc7396;
mod rules_of_change;
mod schemas;
mod secret_limits;
mod shortcuts;
mod sql;
mod support;
mod table;
mod text;
mod typescript;
mod ui;
mod unasked;
mod validation;
mod via_serde;
mod via_serde_outcomes;
mod views;
mod wrappers;
