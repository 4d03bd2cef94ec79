//! Parses `#[serde(…)]` with serde's own parser, so that the patch gets the model's keys and
//! defaults.
//!
//! No other module uses `serde_derive_internals`. A field's `with`, `serialize_with` and
//! `deserialize_with` functions are together called its *codec*.

use proc_macro2::{Ident, Span};
use serde_derive_internals::{Ctxt, attr};
use syn::{Attribute, DeriveInput, ExprPath, Lifetime, WherePredicate, parse_quote};

use crate::errors::Errors;

/// The attributes that are passed to the parser. The rest are dropped, because the user's serde may
/// be newer and know attributes that this parser would refuse.
const STRUCT_KEYS: &[&str] = &["rename_all", "default", "bound", "tag"];
const ENUM_KEYS: &[&str] = &["rename_all", "rename_all_fields", "bound", "tag", "content"];
const VARIANT_KEYS: &[&str] = &["rename", "alias", "rename_all", "skip", "skip_deserializing"];
const FIELD_KEYS: &[&str] = &[
    "rename",
    "alias",
    "default",
    "skip",
    "skip_serializing",
    "skip_serializing_if",
    "skip_deserializing",
    "with",
    "serialize_with",
    "deserialize_with",
    "bound",
    "borrow",
    "flatten",
];

/// For a borrowed `Cow`, the parser makes up a `deserialize_with` function in a module that the
/// caller names. This name lets us tell that function from the user's own.
const INVENTED: &str = "__patch_core_invented";

pub fn is_known(key: &str) -> bool {
    STRUCT_KEYS.contains(&key) || FIELD_KEYS.contains(&key)
}

/// Replaces `Self` in the field types and bounds, which the patch struct will repeat.
pub fn replace_self(input: &mut DeriveInput) {
    serde_derive_internals::replace_receiver(input);
}

/// Where a default comes from.
#[derive(Clone)]
pub enum DefaultFn {
    /// `Default::default`.
    Trait,
    Path(ExprPath),
}

/// Explicit `bound`s, which replace the inferred ones.
pub struct SerdeBounds {
    pub serialize: Option<Vec<WherePredicate>>,
    pub deserialize: Option<Vec<WherePredicate>>,
}

pub struct SerdeStruct {
    pub default: Option<DefaultFn>,
    pub bounds: SerdeBounds,
    pub tag: Option<String>,
    pub content: Option<String>,
    pub transparent: bool,
    parsed: attr::Container,
}

pub struct SerdeVariant {
    /// The names that the variant is deserialized from: its own, and then its aliases.
    pub names: Vec<String>,
    pub serialized_name: String,
    pub is_skipped: bool,
    /// How the variant's fields are renamed.
    rules: attr::RenameAllRules,
}

/// How a field is deserialized: by its type's own impl, by a function, or as a `#[serde(borrow)]`
/// `Cow`.
pub enum Decoder {
    Own,
    With(ExprPath),
    BorrowedCow,
}

#[allow(clippy::struct_excessive_bools, reason = "they are serde's flags")]
pub struct SerdeField {
    pub name: String,
    pub serialized_name: String,
    pub aliases: Vec<String>,
    /// Only a default that is written on the field.
    pub default: Option<DefaultFn>,
    pub skip_serializing: bool,
    /// Whether the field has `skip_serializing_if`.
    pub skips_some: bool,
    pub skip_deserializing: bool,
    pub decoder: Decoder,
    pub encoder: Option<ExprPath>,
    pub bounds: SerdeBounds,
    pub borrowed: Vec<Lifetime>,
    pub flatten: bool,
}

impl SerdeStruct {
    pub fn parse(input: &DeriveInput, errors: &mut Errors) -> Self {
        let (mut bare, keys): (DeriveInput, _) = match input.data {
            syn::Data::Enum(_) => (parse_quote! { enum Model {} }, ENUM_KEYS),
            _ => (parse_quote! { struct Model {} }, STRUCT_KEYS),
        };
        bare.attrs = only(&input.attrs, keys);
        let parsed = with_context(errors, |context| attr::Container::from_ast(context, &bare));
        Self {
            default: default_fn(parsed.default()),
            bounds: bounds(parsed.ser_bound(), parsed.de_bound()),
            tag: match parsed.tag() {
                attr::TagType::Internal { tag } | attr::TagType::Adjacent { tag, .. } => {
                    Some(tag.clone())
                }
                _ => None,
            },
            content: match parsed.tag() {
                attr::TagType::Adjacent { content, .. } => Some(content.clone()),
                _ => None,
            },
            transparent: super::items(&input.attrs, "serde")
                .iter()
                .any(|item| item.is(&["transparent"])),
            parsed,
        }
    }

    pub fn variant(&self, variant: &syn::Variant, errors: &mut Errors) -> SerdeVariant {
        let variant = syn::Variant { attrs: only(&variant.attrs, VARIANT_KEYS), ..variant.clone() };
        let mut parsed = with_context(errors, |context| attr::Variant::from_ast(context, &variant));
        parsed.rename_by_rules(self.parsed.rename_all_rules());
        let name = parsed.name().deserialize_name().value.clone();
        let aliases =
            parsed.aliases().iter().map(|alias| alias.value.clone()).filter(|alias| *alias != name);
        SerdeVariant {
            names: std::iter::once(name.clone()).chain(aliases).collect(),
            serialized_name: parsed.name().serialize_name().value.clone(),
            is_skipped: parsed.skip_deserializing(),
            rules: parsed.rename_all_rules().or(self.parsed.rename_all_fields_rules()),
        }
    }

    pub fn field(
        &self,
        index: usize,
        field: &syn::Field,
        variant: Option<&SerdeVariant>,
        errors: &mut Errors,
    ) -> SerdeField {
        let field = syn::Field { attrs: only(&field.attrs, FIELD_KEYS), ..field.clone() };
        let invented = Ident::new(INVENTED, Span::call_site());
        // The parser gives a skipped field `Default::default` unless the struct has a default.
        // Claiming that it has one leaves only the defaults that the user wrote.
        let struct_default = attr::Default::Default;
        let mut parsed = with_context(errors, |context| {
            attr::Field::from_ast(context, index, &field, None, &struct_default, &invented)
        });
        parsed.rename_by_rules(
            variant.map_or(self.parsed.rename_all_rules(), |variant| variant.rules),
        );

        let name = parsed.name().deserialize_name().value.clone();
        let aliases = parsed.aliases().iter().map(|alias| alias.value.clone());
        SerdeField {
            aliases: aliases.filter(|alias| *alias != name).collect(),
            name,
            serialized_name: parsed.name().serialize_name().value.clone(),
            default: default_fn(parsed.default()),
            skip_serializing: parsed.skip_serializing(),
            skips_some: parsed.skip_serializing_if().is_some(),
            skip_deserializing: parsed.skip_deserializing(),
            decoder: match parsed.deserialize_with() {
                None => Decoder::Own,
                Some(with) if with.path.segments.iter().any(|part| part.ident == invented) => {
                    Decoder::BorrowedCow
                }
                Some(with) => Decoder::With(with.clone()),
            },
            encoder: parsed.serialize_with().cloned(),
            bounds: bounds(parsed.ser_bound(), parsed.de_bound()),
            borrowed: parsed.borrowed_lifetimes().iter().cloned().collect(),
            flatten: parsed.flatten(),
        }
    }
}

impl SerdeField {
    /// Whether the field names a function that serializes or deserializes it.
    pub fn has_codec(&self) -> bool {
        matches!(self.decoder, Decoder::With(_)) || self.encoder.is_some()
    }
}

/// The serde attributes in `attrs`, reduced to the items with one of `keys`.
fn only(attrs: &[Attribute], keys: &[&str]) -> Vec<Attribute> {
    let kept = super::items(attrs, "serde").into_iter().filter(|item| item.is(keys));
    kept.map(|super::AttrItem { tokens, .. }| parse_quote! { #[serde(#tokens)] }).collect()
}

fn with_context<T>(errors: &mut Errors, parse: impl FnOnce(&Ctxt) -> T) -> T {
    let context = Ctxt::new();
    let parsed = parse(&context);
    errors.keep(context.check());
    parsed
}

fn default_fn(default: &attr::Default) -> Option<DefaultFn> {
    match default {
        attr::Default::None => None,
        attr::Default::Default => Some(DefaultFn::Trait),
        attr::Default::Path(path) => Some(DefaultFn::Path(path.clone())),
    }
}

fn bounds(
    serialize: Option<&[WherePredicate]>,
    deserialize: Option<&[WherePredicate]>,
) -> SerdeBounds {
    SerdeBounds {
        serialize: serialize.map(<[_]>::to_vec),
        deserialize: deserialize.map(<[_]>::to_vec),
    }
}
