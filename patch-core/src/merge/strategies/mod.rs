//! The strategies: one implementation of [`Merge`](super::Merge) for each way to patch a value.
//!
//! | strategy | value | what a patch does |
//! |---|---|---|
//! | [`Struct`], [`Enum`], [`Newtype`] | a type that derives `Partial` | merges field by field |
//! | [`Entries`] | a map | merges entry by entry, and null removes an entry |
//! | [`Items`] | a `Vec` of models | replaces the list, and builds each item from a patch |
//! | [`ByKey`] | a `Vec` of models with a key | merges each item onto the stored item with its key |
//! | [`Append`] | a list or a set | adds the items |
//! | `Json` | a `serde_json::Value` | merges by RFC 7396 |
//! | [`Replace`] | any value inside one of the above | replaces the value |
//! | [`Optional`], [`Through`], [`Boxed`] | an `Option` or a pointer | passes on to the strategy inside |
//!
//! The strategies of `via_serde` need the JSON reader, and so are in `json/via_serde/`.

pub(crate) mod append;
pub(crate) mod entries;
pub(crate) mod items;
#[cfg(feature = "json")]
pub(crate) mod json;
pub(crate) mod keyed_list;
mod list_patch;
mod model;
mod optional;
mod pointers;
pub(crate) mod replace;

pub use self::append::{Append, AppendWhole, Collection};
pub use self::entries::Entries;
pub use self::entries::map::{Keyed, Map};
pub use self::items::{Item, Items};
#[cfg(feature = "json")]
pub use self::json::Json;
pub use self::keyed_list::{ByKey, ItemKey, ItemPatch, List, SendKey};
pub use self::list_patch::{ListItem, ListPatch};
pub use self::model::{
    AsEnum, AsNewtype, AsStruct, ChangeRules, Derived, Enum, EnumStage, Model, ModelDiff, Newtype,
    Struct, enums,
};
pub use self::optional::Optional;
pub use self::pointers::{Boxed, Through, Wrapper};
#[cfg(feature = "json")]
pub use self::replace::JsonValue;
pub use self::replace::{ModelValue, OptionValue, PlainValue, Replace};
