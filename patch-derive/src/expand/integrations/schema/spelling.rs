//! The types to write for the fields of a stand-in struct, the private struct that a schema crate's
//! derive describes in place of the patch (see `stand_in.rs`). utoipa's derive recognizes `Option`,
//! `Vec` and maps by their tokens, so an alias or an associated type would not do.

use syn::{GenericArgument, PathArguments, Type, parse_quote};

use crate::ast::{Field, Mode};
use crate::expand::strategy;
use crate::ty;

/// The field's type with `serde_json::Value` inside its maps and lists: `HashMap<String, Address>`
/// becomes `HashMap<String, Value>`. patch-core later puts the schema of the patch in place of that
/// of `Value`.
pub fn hollow(field: &Field) -> Type {
    if strategy::is_json(field) || matches!(field.mode, Mode::Key | Mode::Append) {
        return any();
    }
    hollowed(field.inner())
}

fn any() -> Type {
    parse_quote!(__rt::schema::serde_json::Value)
}

fn hollowed(ty: &Type) -> Type {
    match ty::map_value(ty).or_else(|| ty::inside(ty, "Vec")) {
        Some(content) => ty::with_content(ty, hollowed(content)),
        None => wrapped(ty).map_or_else(any, hollowed),
    }
}

/// The field's type without the wrappers that a patch looks through, because not all of those have
/// a schema.
pub fn own(field: &Field) -> Type {
    let mut ty = field.inner();
    while let Some(content) =
        wrapped(ty).filter(|_| matches!(field.mode, Mode::Nested | Mode::Entries))
    {
        ty = content;
    }
    let reaches_inner_maps = matches!(field.mode, Mode::Nested | Mode::NestedIfAble);
    if reaches_inner_maps { bare_maps(ty).unwrap_or_else(|| ty.clone()) } else { ty.clone() }
}

/// `ty` without the wrappers around its maps: `HashMap<K, Box<HashMap<K, V>>>` becomes
/// `HashMap<K, HashMap<K, V>>`. `None` if `ty` holds no map.
fn bare_maps(ty: &Type) -> Option<Type> {
    match ty::map_value(ty) {
        Some(value) => {
            Some(ty::with_content(ty, bare_maps(value).unwrap_or_else(|| value.clone())))
        }
        None => bare_maps(wrapped(ty)?),
    }
}

/// What an `Option`, a pointer or sqlx's `Json` holds.
fn wrapped(ty: &Type) -> Option<&Type> {
    let is_wrapper =
        ty::is_std(ty, &["Option", "Box", "Arc", "Rc", "Cow"]) || ty::is_named(ty, "Json");
    arguments(ty)?.first().copied().filter(|_| is_wrapper)
}

/// The type arguments of a plain path, unless it has a constant among them.
pub fn arguments(ty: &Type) -> Option<Vec<&Type>> {
    let Type::Path(path) = ty::bare(ty) else { return None };
    let segment = path.path.segments.last().filter(|_| path.qself.is_none())?;
    let PathArguments::AngleBracketed(list) = &segment.arguments else { return Some(Vec::new()) };
    let arguments = list.args.iter().filter(|it| !matches!(it, GenericArgument::Lifetime(_)));
    arguments.map(|it| if let GenericArgument::Type(ty) = it { Some(ty) } else { None }).collect()
}

/// Whether `ty` is a path with type arguments.
pub fn has_arguments(ty: &Type) -> bool {
    arguments(ty).is_some_and(|arguments| !arguments.is_empty())
}

/// Whether a `nested` field of this type is written as a model with type arguments, or as a list of
/// models.
pub fn is_generic_model(ty: &Type) -> bool {
    has_arguments(ty) && ty::map_value(ty).is_none() && !ty::is_named(ty, "Map")
}

/// The path types that are written in `ty`: `Vec<Page<Line>>`, `Page<Line>` and `Line` for
/// `Vec<Page<Line>>`. `None` if utoipa cannot parse `ty`.
pub fn paths(ty: &Type) -> Option<Vec<&Type>> {
    if matches!(ty::bare(ty), Type::Array(_) | Type::Reference(_) | Type::Slice(_) | Type::Tuple(_))
    {
        // A patch never merges into these types, so their parts need no bounds.
        return Some(Vec::new());
    }
    if !ty::is_known_container(ty) && ty::map_value(ty).is_none() {
        return only_paths(ty);
    }
    let inside: Option<Vec<_>> = arguments(ty)?.into_iter().map(paths).collect();
    Some([vec![ty], inside?.concat()].concat())
}

/// Like [`paths`], for a type that is not a standard container, such as `Page<Line>`. utoipa names
/// such a type after its arguments, so each of them must be a path too.
fn only_paths(ty: &Type) -> Option<Vec<&Type>> {
    let mut all = vec![ty];
    for argument in arguments(ty)? {
        // A constant that is a generic argument looks like a type, and can be told only by its
        // capitals.
        let Type::Path(path) = ty::bare(argument) else { return None };
        path.path.segments.last()?.ident.to_string().find(char::is_lowercase)?;
        all.extend(only_paths(argument)?);
    }
    Some(all)
}
