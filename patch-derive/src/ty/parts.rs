//! The types that are written inside another type, such as `Line` in `Page<Line>` or in
//! `(u8, Line)`.
//!
//! Any of these *parts* may be a model whose validators must run, so generated code visits them.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{GenericArgument, Generics, Ident, Path, PathArguments, PathSegment, Type, parse_quote};

use super::{arguments, bare, is_param, is_plain, is_std, last_segment, map_value};

/// The parts directly inside `ty`, each with its position among the type arguments or tuple
/// members. Parts that cannot hold a model, such as `String`, are left out.
pub fn parts<'a>(ty: &'a Type, generics: &Generics) -> Vec<(usize, &'a Type)> {
    let parts: Vec<(usize, &Type)> = match (bare(ty), last_segment(ty)) {
        (Type::Tuple(tuple), _) => tuple.elems.iter().enumerate().collect(),
        (Type::Array(array), _) => vec![(0, &array.elem)],
        (Type::Slice(slice), _) => vec![(0, &slice.elem)],
        (Type::Reference(reference), _) => vec![(0, &reference.elem)],
        _ if is_std(ty, &["PhantomData"]) => Vec::new(),
        (_, Some(PathSegment { arguments: PathArguments::AngleBracketed(list), .. })) => {
            let arguments =
                list.args.iter().filter(|it| !matches!(it, GenericArgument::Lifetime(_)));
            let types = arguments.enumerate().filter_map(|(position, argument)| match argument {
                GenericArgument::Type(ty) => Some((position, ty)),
                _ => None,
            });
            types.filter(|(position, _)| map_value(ty).is_none() || *position < 2).collect()
        }
        _ => Vec::new(),
    };
    parts.into_iter().filter(|(_, part)| may_hold_model(part, generics)).collect()
}

fn may_hold_model(ty: &Type, generics: &Generics) -> bool {
    match bare(ty) {
        Type::Tuple(_) | Type::Array(_) | Type::Slice(_) | Type::Reference(_) => true,
        Type::Path(path) => {
            let is_constant = generics.const_params().any(|param| path.path.is_ident(&param.ident));
            !is_constant && !is_plain(ty) && !is_std(ty, &["str"])
        }
        _ => false,
    }
}

/// The path of `part`, if it could name either a type or a constant. Tokens do not tell the type in
/// `Page<SKU>` from the constant in `Buffer<SIZE>`.
fn ambiguous<'a>(part: &'a Type, generics: &Generics) -> Option<&'a Path> {
    let Type::Path(syn::TypePath { qself: None, path, .. }) = bare(part) else { return None };
    let is_generic = |ident: &Ident| generics.type_params().any(|param| param.ident == *ident);
    let is_bare = path.segments.iter().all(|it| it.arguments.is_none() && !is_generic(&it.ident));
    let is_capitals = !path.segments.last()?.ident.to_string().contains(char::is_lowercase);
    (is_bare && is_capitals && !is_param(part, generics)).then_some(path)
}

fn alias(path: &Path) -> Ident {
    let names: Vec<_> = path.segments.iter().map(|it| it.ident.unraw().to_string()).collect();
    format_ident!("__Type_{}", names.join("_"))
}

/// `part`, in a form that compiles wherever a type is expected, even if it turns out to be a
/// constant. See [`type_names`].
pub fn named(part: &Type, generics: &Generics) -> Type {
    ambiguous(part, generics).map(alias).map_or_else(|| part.clone(), |alias| parse_quote!(#alias))
}

/// Wraps `items` in a scope that defines the aliases which [`named`] returns for the parts of
/// `types`.
///
/// For `SKU` it emits `type __Type_SKU = ();`, and `use SKU as __Type_SKU;` in an inner block.
/// Types and constants have separate namespaces. So the import shadows the outer alias if `SKU` is
/// a type, and the alias stays `()` if `SKU` is a constant.
pub fn type_names<'a>(
    types: impl Iterator<Item = &'a Type>,
    generics: &Generics,
    items: TokenStream,
) -> TokenStream {
    let (mut open, mut paths): (Vec<_>, Vec<&Path>) = (types.collect(), Vec::new());
    while let Some(ty) = open.pop() {
        for (_, part) in parts(ty, generics) {
            let is_new = |path: &&Path| paths.iter().all(|known| alias(known) != alias(path));
            let path = ambiguous(part, generics).filter(is_new);
            paths.extend(path);
            open.push(part);
        }
    }
    if paths.is_empty() {
        return items;
    }
    let aliases: Vec<_> = paths.iter().map(|path| alias(path)).collect();
    quote!(#(type #aliases = ();)* const _: () = { #(use #paths as #aliases;)* #items };)
}

/// Whether the part of `ty` at `position` is the key of a map.
pub fn is_key(ty: &Type, position: usize) -> bool {
    position == 0 && map_value(ty).is_some()
}

/// Whether `ty` has the name of one of the standard library's containers.
pub fn is_known_container(ty: &Type) -> bool {
    const KNOWN: &[&str] = &[
        "Arc",
        "BTreeSet",
        "BinaryHeap",
        "Box",
        "Cow",
        "HashSet",
        "LinkedList",
        "Option",
        "Rc",
        "Vec",
        "VecDeque",
    ];
    matches!(bare(ty), Type::Array(_) | Type::Slice(_) | Type::Reference(_))
        || is_std(ty, KNOWN)
        || (map_value(ty).is_some() && last_segment(ty).is_none_or(|map| map.ident != "IndexMap"))
}

/// Whether `ty` is certainly a standard container, for which patch-core implements `Inspect`. A
/// bare `HashMap` or `Arc` may be imported from another crate, and so may a `Vec` with a second
/// argument.
pub fn is_std_container(ty: &Type) -> bool {
    let Type::Path(path) = bare(ty) else { return is_known_container(ty) };
    let is_prelude = is_std(ty, &["Option", "Box", "Vec"])
        && last_segment(ty).is_some_and(|last| {
            matches!(&last.arguments, PathArguments::AngleBracketed(list) if list.args.len() == 1)
                && arguments(last).len() == 1
        });
    let is_rooted = path
        .path
        .segments
        .first()
        .is_some_and(|root| ["std", "core", "alloc"].iter().any(|name| root.ident == name));
    is_prelude || is_rooted && is_known_container(ty)
}
