//! Reading a patch from any serde format.

pub(super) mod enums;
mod introspect;
pub(super) mod keep_null;
mod key;
mod object;
pub(crate) mod refusal;
pub(super) mod reserved;
mod router;
pub(crate) mod tree;
pub(super) mod watch;

pub use self::enums::whole_enum;
pub(crate) use self::introspect::keys_read_by;
pub(super) use self::keep_null::KeepNull;
pub(super) use self::key::KeyDeserializer;
pub use self::object::{ReadFields, Reader, object};
pub(super) use self::object::{go_on, object_into};
pub(super) use self::router::IGNORED;
pub use self::watch::Depth;
pub(crate) use self::watch::{Watch, Watched};
