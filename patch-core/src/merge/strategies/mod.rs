//! One strategy for each kind of type. Each implements [`Merge`](super::Merge) on the engine above it.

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

pub use self::entries::Entries;
pub use self::entries::map::{Keyed, Map};
pub use self::items::{Item, Items};
#[cfg(feature = "json")]
pub use self::json::Json;
pub use self::keyed_list::{ByKey, ItemKey, ItemPatch, List, SendKey};
pub use self::list_patch::{ListItem, ListPatch};
pub use self::model::{
    ChangeRules, Derived, Enum, EnumStage, Model, ModelDiff, Newtype, Struct, enums,
};
pub use self::optional::Optional;
pub use self::pointers::{Boxed, Through, Wrapper};
#[cfg(feature = "json")]
pub use self::replace::JsonValue;
pub use self::replace::{ModelValue, OptionValue, PlainValue, Replace};
