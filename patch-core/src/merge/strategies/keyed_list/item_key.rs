//! The traits through which a keyed list reads and writes the key of its items. The derive
//! implements `ItemKey` for each field with `#[partial(key = …)]`.

use alloc::vec::Vec;

use crate::Patch;
use crate::merge::{Item, Merge, Nest};
use crate::shape::{KeyName, ScalarKey};

/// The patch of an item.
pub type ItemPatch<T> = <<T as Nest>::Strategy as Merge>::Patch;

/// A `Vec`, perhaps behind an alias.
#[diagnostic::on_unimplemented(
    message = "`key` needs a `Vec` of structs that derive `Partial`, not `{Self}`"
)]
pub trait List {
    /// What it holds.
    type Item: Item;
}

impl<T: Item> List for Vec<T> {
    type Item = T;
}

/// Gives access to the key of the list items `T`. If the key is read-only, the patch of an item has
/// no field for it.
///
/// The derive implements this for a marker type that it declares for the list or, if the list's
/// type is generic, for the model itself. `INDEX` is the list's position among the model's fields,
/// so that two lists of `T` can have different keys.
pub trait ItemKey<T: Nest, const INDEX: usize> {
    /// The name of the key's field in Rust.
    const IDENT: &'static str;
    /// Whether that field is `read_only`.
    const IS_READ_ONLY: bool;

    /// The key of an item.
    fn of_item(item: &T) -> &dyn KeyName;

    /// The key that a patch sends.
    fn of_patch(patch: &ItemPatch<T>) -> Option<&dyn KeyName>;

    /// Whether `patch` sends the key of `item`. `None` if the two keys cannot be compared directly,
    /// in which case the caller compares their serialized forms.
    fn is_for(item: &T, patch: &ItemPatch<T>) -> Option<bool>;

    /// Makes `patch` send the key of `item`.
    fn send(item: &T, patch: &mut ItemPatch<T>);

    /// Makes `to` send the key that `from` sends.
    fn copy(from: &ItemPatch<T>, to: &mut ItemPatch<T>);

    /// The key `sent` as the key's type would serialize it, such as a UUID in lowercase.
    fn normalize(sent: ScalarKey) -> ScalarKey;
}

/// Sets the patch's field for a key, whose type in the item is `Key` or `Option<Key>`.
pub trait SendKey<Field> {
    /// Sends `key`.
    fn send_key(&mut self, key: Field);
}

impl<Key> SendKey<Key> for Patch<Key> {
    fn send_key(&mut self, key: Key) {
        *self = Self::Value(key);
    }
}

impl<Key> SendKey<Option<Key>> for Patch<Key> {
    fn send_key(&mut self, key: Option<Key>) {
        *self = Some(key).into();
    }
}
