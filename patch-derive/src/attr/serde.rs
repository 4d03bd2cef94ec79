//! `#[serde(…)]`, read by serde's own parser. No other module names `serde_derive_internals`.

use proc_macro2::{Ident, Span};
use serde_derive_internals::{Ctxt, attr};
use syn::{Attribute, DeriveInput, ExprPath, Lifetime, WherePredicate, parse_quote};

use crate::errors::Errors;

/// The keys that matter here. A newer serde may know more, and would be refused by this parser.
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

/// The module in which the parser places the helpers that it invents for a borrowed `Cow`.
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
    /// The names that it is read by, its own first.
    pub names: Vec<String>,
    pub serialized_name: String,
    pub is_skipped: bool,
    /// How its fields are renamed.
    rules: attr::RenameAllRules,
}

/// How a field is read.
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
    /// Whether some values are kept from its `serialize_with` function.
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
        // Told that the struct has a default, the parser invents none for a skipped field.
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
    /// Whether the field names a function to read or write it.
    pub fn has_codec(&self) -> bool {
        matches!(self.decoder, Decoder::With(_)) || self.encoder.is_some()
    }
}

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
