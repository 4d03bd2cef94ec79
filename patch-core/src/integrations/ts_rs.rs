//! `#[partial(ts_rs)]`: the TypeScript declaration of a patch.
//!
//! The patch of `struct User { name: String, bio: Option<String> }` is declared as
//! `{ name?: string, bio?: string | null, }`. Generated code gives the type and the docs of each
//! field. The keys, `?` and `null` come from the patch's shape, so they agree with what the patch
//! deserializes.

#![allow(clippy::must_use_candidate, reason = "called only by generated code")]

use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::any::type_name;
use std::path::PathBuf;

pub use ::ts_rs::{Config, TS, TypeVisitor};

use crate::Patch;
use crate::json::via_serde::{ByEntry, ReplaceFlattened, ViaSerde};
use crate::merge::{
    Append, Boxed, ByKey, Derived, Entries, Fields, Item, Items, Json, Map, Merge, Model, Optional,
    Replace, Through,
};
use crate::shape::{
    Field, FlattenedKeys, Form, NULLABLE, Outline, READ_ONLY, REQUIRED, Shape, Tagging, Variants,
};
use crate::wire::DIRECTIVE;

/// Receives each Rust type that a declaration names. ts-rs goes over a declaration twice, for its
/// text and for the types that it has to import, and each pass has its own implementation.
pub trait Mention {
    /// The name of `T` in TypeScript.
    fn mention<T: TS + ?Sized + 'static>(&mut self) -> String;
}

impl Mention for &Config {
    fn mention<T: TS + ?Sized + 'static>(&mut self) -> String {
        T::name(self)
    }
}

/// Passes the mentioned types on to a visitor of ts-rs. It gives no names.
pub struct Imports<'a, V>(pub &'a mut V);

impl<V: TypeVisitor> Mention for Imports<'_, V> {
    fn mention<T: TS + ?Sized + 'static>(&mut self) -> String {
        self.0.visit::<T>();
        T::visit_generics(self.0);
        String::new()
    }
}

/// A strategy whose patches have a TypeScript type. A *strategy* is a type that says how a field is
/// merged, such as `Entries` for a map.
pub trait Declare {
    /// The TypeScript type of the strategy's patches. Each Rust type in it goes through `types`.
    fn declare(types: &mut impl Mention) -> String;
}

/// Implements [`Declare`] for each strategy, by the expression beside it.
macro_rules! declare {
    ($(impl[$($generics:tt)*] $strategy:ty, |$types:pat_param| $text:expr;)*) => {$(
        impl<$($generics)*> Declare for $strategy {
            fn declare($types: &mut impl Mention) -> String {
                $text
            }
        }
    )*};
}

declare! {
    impl[T: TS + 'static, K, const EQ: bool] Replace<T, K, EQ>,
        |types| types.mention::<T>();
    impl[T: Model<Fields: TS + 'static>, K] Derived<T, K>,
        |types| types.mention::<T::Fields>();
    impl[S: Declare] Boxed<S>, |types| S::declare(types);
    impl[W, S: Declare] Through<W, S>, |types| S::declare(types);
    impl[S: Declare] Optional<S>, |types| or_null(&S::declare(types));
    impl[S: Declare] Items<S>, |types| format!("Array<{}>", S::declare(types));
    impl[M: Map<Key: TS + 'static>, S: Declare] Entries<M, S>,
        |types| format!("{{ [key in {}]?: {} }}", types.mention::<M::Key>(), or_null(&S::declare(types)));
    impl[C, S: Declare] Append<C, S>,
        |types| format!("Array<{} | {{ {DIRECTIVE}: \"replace\" }}>", S::declare(types));
    impl[] Json, |_| "unknown".into();
    impl[T, C, const EQ: bool] ViaSerde<T, C, EQ>, |_| "unknown".into();
    impl[M, const EQ: bool] ByEntry<M, EQ>, |_| "unknown".into();
    impl[T] ReplaceFlattened<T>, |_| "unknown".into();
}

impl<T: Item<Strategy: Declare>, M, const INDEX: usize> Declare for ByKey<T, M, INDEX>
where
    Self: Merge,
{
    /// A list of patches that have their key, and of directives.
    fn declare(types: &mut impl Mention) -> String {
        let item = T::Strategy::declare(types);
        let Outline::ByKey { key, .. } = Self::outline() else { return item };
        // A read-only key is not in the item's patch, so `Pick` cannot give its type. It is optional
        // in an item's patch, because a new item has no key yet.
        let (merge, key) = if key.is(READ_ONLY) {
            let name = property(key.name);
            (format!("{{ {name}?: string | number }}"), format!("{{ {name}: string | number }}"))
        } else {
            let key = format!("Required<Pick<{item}, {}>>", quoted(key.name));
            (key.clone(), key)
        };
        let directive = |name| format!("{{ {DIRECTIVE}: \"{name}\" }}");
        let [keep, delete, replace] = ["keep", "delete", "replace"].map(directive);
        format!(
            "Array<{item} & {merge} | Partial<{item}> & {key} & {keep} | {key} & {delete} | {replace}>"
        )
    }
}

/// What only generated code knows of a field: its type, and the lines of its docs.
pub type FieldDeclaration = (String, &'static [&'static str]);

/// The type of the patch `P`. `fields` has its fields in order, through all of its variants.
pub fn inline<P: Fields>(fields: Vec<FieldDeclaration>) -> String {
    inline_shape(P::SHAPE, &mut fields.into_iter())
}

/// The type of a struct, or the union of an enum's variants. Each field takes the next of
/// `described`.
fn inline_shape(shape: &Shape, described: &mut dyn Iterator<Item = FieldDeclaration>) -> String {
    let Form::Enum(variants) = shape.form else { return content(shape, described) };
    let variants = variants.list.iter().map(|variant| {
        let (name, shape) = (variant.names[0], &variant.shape);
        let tag = variants.tag().map(|tag| format!("{}: {},", property(tag), quoted(name)));
        match (variants.tagging, shape.form) {
            (Tagging::External, Form::Unit) => quoted(name),
            (Tagging::External, _) => {
                format!("{{ {}: {} }}", property(name), content(shape, described))
            }
            (Tagging::Internal(_), _) | (_, Form::Unit) => object(shape, tag, described),
            (Tagging::Adjacent(_, key), _) => format!(
                "{{ {} {}{}: {}, }}",
                tag.unwrap_or_default(),
                property(key),
                if shape.requires { "" } else { "?" },
                content(shape, described)
            ),
        }
    });
    variants.reduce(|all, variant| format!("{all} | {variant}")).unwrap_or_else(|| "never".into())
}

/// The type of a struct, or of the fields of one variant.
fn content(shape: &Shape, described: &mut dyn Iterator<Item = FieldDeclaration>) -> String {
    if matches!(shape.form, Form::Object) {
        return object(shape, None, described);
    }
    let types = shape.fields.iter().zip(described).map(|(field, (ty, _))| value(field, ty));
    let types = types.collect::<Vec<_>>().join(", ");
    if matches!(shape.form, Form::Tuple) { format!("[{types}]") } else { types }
}

/// An object type with the property `tag` and those of the fields, intersected with the patch of each
/// flattened field.
fn object(
    shape: &Shape,
    tag: Option<String>,
    described: &mut dyn Iterator<Item = FieldDeclaration>,
) -> String {
    let (mut properties, mut parts): (Vec<_>, _) = (tag.into_iter().collect(), Vec::new());
    for (field, (ty, docs)) in shape.fields.iter().zip(described) {
        match field.flattened {
            None => {
                let optional = if field.is(REQUIRED) { "" } else { "?" };
                let docs = comment(docs).map(|docs| format!("\n{docs}")).unwrap_or_default();
                let (name, ty) = (property(field.name), value(field, ty));
                properties.push(format!("{docs}{name}{optional}: {ty},"));
            }
            Some(FlattenedKeys::Struct(Shape { form: Form::Enum(variants), .. })) => {
                parts.push(flattened_enum(ty, variants));
            }
            Some(FlattenedKeys::Struct(inner)) if inner.fields.is_empty() => {}
            Some(FlattenedKeys::Struct(_)) => parts.push(format!("({ty})")),
            // An index signature holds for the named properties too, so it cannot be any narrower.
            Some(_) => properties.push("[key: string]: unknown,".into()),
        }
    }
    if !properties.is_empty() {
        parts.insert(0, format!("{{ {} }}", properties.join(" ")));
    }
    if parts.is_empty() { "Record<string, never>".into() } else { parts.join(" & ") }
}

/// The type of a flattened enum, whose own patch has the type `ty`. A patch need not name any variant.
/// Among other keys, an externally tagged unit variant cannot be a string, and is `{ Off: null }`.
fn flattened_enum(ty: String, variants: &Variants) -> String {
    let is_external = matches!(variants.tagging, Tagging::External);
    let units =
        variants.list.iter().filter(|it| is_external && matches!(it.shape.form, Form::Unit));
    let units = units.map(|unit| format!("{{ {}: null }}", property(unit.names[0])));
    let choices: Vec<_> = [ty].into_iter().chain(units).collect();
    format!("({} | {{}})", choices.join(" | "))
}

/// `ty`, with `| null` if a patch may send null for `field`.
fn value(field: &Field, ty: String) -> String {
    if field.is(NULLABLE) { or_null(&ty) } else { ty }
}

fn or_null(ty: &str) -> String {
    if ty == "unknown" { ty.into() } else { format!("{} | null", without_null(ty)) }
}

/// `ty` without its last alternative, if that is null.
pub fn without_null(ty: &str) -> String {
    ty.strip_suffix(" | null").unwrap_or(ty).into()
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// A key, in quotes unless it is an identifier.
fn property(key: &str) -> String {
    let is_identifier = key.starts_with(|first: char| !first.is_ascii_digit())
        && key.chars().all(|it| it.is_ascii_alphanumeric() || it == '_' || it == '$');
    if is_identifier { key.into() } else { quoted(key) }
}

/// The lines of a doc comment as a `JSDoc` comment, if there are any.
pub fn comment(docs: &[&str]) -> Option<String> {
    let text = docs.join("\n").replace('\n', "\n *").replace("*/", "*\\/");
    (!docs.is_empty()).then(|| format!("/**\n * {}\n */\n", text.trim_start()))
}

/// The name of the patch `P`, followed by those of its type arguments: `PagePatch_User`. TypeScript
/// cannot derive the patch of a type parameter, so `PagePatch<User>` and `PagePatch<Post>` are
/// declared separately.
pub fn name<P>() -> String {
    let paths = type_name::<P>().split(|it: char| !it.is_alphanumeric() && !"_:'{}".contains(it));
    let names = paths.filter(|path| !path.is_empty() && !path.starts_with('\''));
    names.filter_map(|path| path.rsplit("::").next()).collect::<Vec<_>>().join("_")
}

/// The file that `P` is exported to. As in ts-rs, `export_to` is a folder if it ends with `/`.
pub fn output_path<P>(export_to: &str) -> Option<PathBuf> {
    let is_folder = export_to.is_empty() || export_to.ends_with('/');
    Some(if is_folder { format!("{export_to}{}.ts", name::<P>()).into() } else { export_to.into() })
}

/// In a hand-written struct a `Patch<T>` is declared as an `Option<T>` is: `T | null`. With
/// `#[serde(default, skip_serializing_if = "Patch::is_missing")]`, ts-rs makes its key optional.
impl<T: TS> TS for Patch<T> {
    type WithoutGenerics = Self;
    type OptionInnerType = Self;

    fn name(config: &Config) -> String {
        Option::<T>::name(config)
    }

    fn inline(config: &Config) -> String {
        Option::<T>::inline(config)
    }

    fn inline_flattened(config: &Config) -> String {
        T::inline_flattened(config)
    }

    fn visit_dependencies(visitor: &mut impl TypeVisitor)
    where
        Self: 'static,
    {
        Option::<T>::visit_dependencies(visitor);
    }

    fn visit_generics(visitor: &mut impl TypeVisitor)
    where
        Self: 'static,
    {
        Option::<T>::visit_generics(visitor);
    }
}
