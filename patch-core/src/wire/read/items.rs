//! Reads the patch of a `#[partial(nested)]` list, which is a list of its items' patches. Such a
//! patch replaces the whole list, and each new item is built from its own patch.

use alloc::vec::Vec;
use core::{fmt, marker::PhantomData};

use serde::Deserializer;
use serde::de::{SeqAccess, Visitor};

use super::{Depth, Watch, go_on};
use crate::merge::Items;
use crate::wire::codec::NotNullable;
use crate::wire::{Decode, Seed};

impl<'de, C: Decode<'de, P>, P> Decode<'de, Vec<P>> for Items<C> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Vec<P>, D::Error> {
        deserializer.deserialize_seq(ItemsVisitor::<C, P>(depth, PhantomData))
    }
}

/// Reads each item with the codec `C`. After a bad item it continues, if the deserializer collects
/// errors to report them together.
struct ItemsVisitor<C, P>(Depth, PhantomData<(C, P)>);

impl<'de, C: Decode<'de, P>, P> Visitor<'de> for ItemsVisitor<C, P> {
    type Value = Vec<P>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Vec<P>, A::Error> {
        let (depth, mut patches) = (self.0.enter()?, Vec::new());
        loop {
            match seq.next_element_seed(Seed::<NotNullable<C>, P>::new(depth)) {
                Ok(None) => return Ok(patches),
                Ok(Some(patch)) => patches.push(patch),
                Err(error) => go_on(error)?,
            }
        }
    }
}
