//! Reads the patch of a `#[partial(nested)]` list, which is a list of its items' patches. Such a
//! patch replaces the whole list, and each new item is built from its own patch.

use alloc::vec::Vec;
use core::{fmt, marker::PhantomData};

use serde::Deserializer;
use serde::de::{DeserializeSeed, SeqAccess, Visitor};

use super::{Depth, Watch, go_on};
use crate::merge::Items;
use crate::wire::codec::NotNullable;
use crate::wire::{Decode, Seed};

impl<'de, C: Decode<'de, P>, P> Decode<'de, Vec<P>> for Items<C> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Vec<P>, D::Error> {
        deserializer.deserialize_seq(ItemsVisitor::<C, P>(depth, PhantomData))
    }
}

/// Reads each item of `seq` with a new `seed`, and passes the item to `keep`. After a bad item it
/// continues, if the deserializer collects errors to report them together.
#[inline]
pub(super) fn read_each<'de, A: SeqAccess<'de>, S: DeserializeSeed<'de>>(
    mut seq: A,
    seed: impl Fn() -> S,
    mut keep: impl FnMut(S::Value),
) -> Result<(), A::Error> {
    loop {
        match seq.next_element_seed(seed()) {
            Ok(None) => return Ok(()),
            Ok(Some(item)) => keep(item),
            Err(error) => go_on(error)?,
        }
    }
}

/// Reads each item with the codec `C`.
struct ItemsVisitor<C, P>(Depth, PhantomData<(C, P)>);

impl<'de, C: Decode<'de, P>, P> Visitor<'de> for ItemsVisitor<C, P> {
    type Value = Vec<P>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<Vec<P>, A::Error> {
        let (depth, mut patches) = (self.0.enter()?, Vec::new());
        read_each(seq, || Seed::<NotNullable<C>, P>::new(depth), |patch| patches.push(patch))?;
        Ok(patches)
    }
}
