//! The answers of [`Probe`] that involve JSON: for `serde_json`'s own types, and for maps that
//! `via_serde` can merge entry by entry.

use alloc::string::String;
use core::marker::PhantomData;

use serde_json::{Map, Value};

use super::Probe;
use crate::json::via_serde::ByEntry;
use crate::merge::{Compare, Json};

impl Probe<Value> {
    pub const JSON: bool = true;
    pub const CODEC: PhantomData<Json> = PhantomData;

    pub fn is_null(value: &Value) -> bool {
        value.is_null()
    }
}

impl Probe<Map<String, Value>> {
    pub const CODEC: PhantomData<Json> = PhantomData;
}

impl<T> Probe<T>
where
    ByEntry<T, false>: Compare,
{
    pub const VIA_SERDE_BY_ENTRY: bool = true;
}
