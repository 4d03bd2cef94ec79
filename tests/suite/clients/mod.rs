//! Bodies that are read against the stored value: JSON Patch, and the whole document sent back.

mod json_patch;
mod models;
mod oracle;
mod put;
mod routes_agree;
mod whole_documents;
