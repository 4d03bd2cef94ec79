//! Deserializing a patch, from any format.
//!
//! For `{"name":"Ada"}`, the visitor in `object` asks `router` which field takes the key `name`.
//! Generated code then calls the method of [`Reader`] for that field, which reads the value into
//! the patch. A key that is unknown, read-only or repeated is an error.
//!
//! | file | job |
//! |---|---|
//! | `object`, `router`, `reader`, `seeds` | those steps, for the patch of a struct |
//! | `enums/`, `keyless` | the patches of enums, newtypes and tuple variants |
//! | `items`, `keyed_list`, `append` | the patches of lists |
//! | `key` | parsing a map's key that was read as text |
//! | `watch`, `depth`, `reserved` | limits that also hold inside a type's own `Deserialize` |
//! | `keep_null` | formats that have to be asked in a particular way |
//! | `refusal`, `suggest`, `redact` | the wording of errors |
//! | `tree/` | a buffered value, which can be read later or again |
//! | `introspect` | which keys a type without `Partial` reads |

mod append;
pub(super) mod depth;
pub(super) mod enums;
mod introspect;
mod items;
pub(super) mod keep_null;
mod key;
mod keyed_list;
mod keyless;
mod object;
mod reader;
pub(super) mod redact;
pub(crate) mod refusal;
pub(super) mod reserved;
mod router;
mod seeds;
mod suggest;
pub(crate) mod tree;
mod watch;

pub use self::depth::Depth;
pub use self::enums::whole_enum;
pub(crate) use self::introspect::keys_read_by;
pub(super) use self::keep_null::KeepNull;
pub(super) use self::key::KeyDeserializer;
pub(crate) use self::key::from_key_text;
pub use self::keyless::ReadInner;
pub use self::object::{ReadFields, object};
pub(super) use self::object::{go_on, object_into};
pub use self::reader::Reader;
pub(super) use self::router::IGNORED;
pub(crate) use self::seeds::Seed;
pub(super) use self::seeds::{Fill, NullOr, put};
pub(crate) use self::watch::{Watch, Watched};
