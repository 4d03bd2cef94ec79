//! What can be told about a type from how it is written.
//!
//! A derive sees only tokens. It can tell that `Option<Vec<u8>>` is an `Option`, but not what
//! `Labels` is an alias of. Questions that an alias could get wrong are left to the compiler: see
//! patch-core's `probe` module.

mod parts;
mod stand_in;

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, Generics, PathArguments, PathSegment, Type, TypeParam, WherePredicate};

pub use self::parts::{is_key, is_known_container, is_std_container, named, parts, type_names};
pub use self::stand_in::stand_ins;

const SCALARS: &[&str] = &[
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32",
    "u64", "u128", "usize", "String",
];
const MAPS: &[&str] = &["BTreeMap", "HashMap", "IndexMap"];

/// The type without parentheses, and without the invisible group that `macro_rules!` puts around a
/// `$ty`.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        other => other,
    }
}

fn last_segment(ty: &Type) -> Option<&PathSegment> {
    match bare(ty) {
        Type::Path(path) if path.qself.is_none() => path.path.segments.last(),
        _ => None,
    }
}

/// The last segment of the path, if the path may name a standard type: `Vec<T>` and
/// `std::vec::Vec<T>` may, but `heapless::Vec<T>` does not.
fn std_segment(ty: &Type) -> Option<&PathSegment> {
    let Type::Path(path) = bare(ty) else { return None };
    let segments = &path.path.segments;
    let root = &segments.first()?.ident;
    let standard =
        segments.len() == 1 || ["std", "core", "alloc", "option"].iter().any(|r| root == r);
    last_segment(ty).filter(|_| standard)
}

fn arguments(segment: &PathSegment) -> Vec<&Type> {
    let PathArguments::AngleBracketed(list) = &segment.arguments else { return Vec::new() };
    let types = list.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

/// `T`, if `ty` is the standard library's `wrapper<T>`.
pub fn inside<'a>(ty: &'a Type, wrapper: &str) -> Option<&'a Type> {
    let segment = std_segment(ty).filter(|segment| segment.ident == wrapper)?;
    arguments(segment).first().copied()
}

/// Whether `ty` is one of the standard library's types called `names`.
pub fn is_std(ty: &Type, names: &[&str]) -> bool {
    std_segment(ty).is_some_and(|segment| names.contains(&&*segment.ident.to_string()))
}

/// Whether `ty` is a number, `bool`, `char` or `String`.
pub fn is_scalar(ty: &Type) -> bool {
    is_std(ty, SCALARS)
}

/// Whether `ty` is a scalar or a `Vec` of scalars, at any depth.
///
/// Such a type has every trait that a patch needs, and holds nothing that could be merged. So
/// generated code needs no bounds on it and asks the compiler nothing about it, which is quick to
/// compile.
pub fn is_plain(ty: &Type) -> bool {
    is_scalar(ty) || inside(ty, "Vec").is_some_and(is_plain)
}

/// Whether `ty` is a standard type that serde serializes as a list.
pub fn is_list(ty: &Type) -> bool {
    matches!(bare(ty), Type::Array(_) | Type::Slice(_) | Type::Tuple(_))
        || is_std(ty, &["Vec", "VecDeque", "BTreeSet", "HashSet", "LinkedList"])
}

/// Whether `ty` names any lifetime, `'static` included.
pub fn has_lifetime(ty: &Type) -> bool {
    ty.to_token_stream().to_string().contains('\'')
}

/// The only type argument of `ty`, if it has exactly one.
pub fn only_argument(ty: &Type) -> Option<&Type> {
    if let [only] = arguments(last_segment(ty)?)[..] { Some(only) } else { None }
}

/// Whether `ty` has a usual name of `serde_json::Value`.
pub fn is_json(ty: &Type) -> bool {
    last_segment(ty).is_some_and(|segment| segment.ident == "Value" || segment.ident == "JsonValue")
}

/// The value type `V`, if `ty` is written as `HashMap<K, V>`, `BTreeMap<K, V>` or `IndexMap<K, V>`.
pub fn map_value(ty: &Type) -> Option<&Type> {
    let segment = last_segment(ty).filter(|segment| MAPS.iter().any(|map| segment.ident == map))?;
    arguments(segment).get(1).copied()
}

/// What an `Option`, a pointer or a map holds.
pub fn content(ty: &Type) -> Option<&Type> {
    ["Box", "Option", "Arc", "Rc"]
        .iter()
        .find_map(|wrapper| inside(ty, wrapper))
        .or_else(|| map_value(ty))
}

/// The type inside any `Option`s, pointers and maps: `Line` for
/// `Option<HashMap<String, Box<Line>>>`.
pub fn core(ty: &Type) -> &Type {
    content(ty).map_or(bare(ty), core)
}

/// `ty` with `new` in place of its [`content`].
pub fn with_content(ty: &Type, new: Type) -> Type {
    let position = usize::from(map_value(ty).is_some());
    let mut ty = bare(ty).clone();
    let Type::Path(path) = &mut ty else { return ty };
    let arguments = path.path.segments.last_mut().map(|segment| &mut segment.arguments);
    if let Some(PathArguments::AngleBracketed(list)) = arguments {
        list.args[position] = GenericArgument::Type(new);
    }
    ty
}

/// How many maps are nested in `ty`: 2 for `HashMap<String, Option<BTreeMap<u8, u8>>>`.
pub fn map_levels(ty: &Type) -> u8 {
    content(ty).map_or(0, |content| map_levels(content) + u8::from(map_value(ty).is_some()))
}

/// The type parameter that `ty` is, if any.
pub fn as_param<'a>(ty: &Type, generics: &'a Generics) -> Option<&'a TypeParam> {
    let Type::Path(path) = bare(ty) else { return None };
    generics.type_params().find(|param| path.path.is_ident(&param.ident))
}

pub fn is_param(ty: &Type, generics: &Generics) -> bool {
    as_param(ty, generics).is_some()
}

/// Whether `param` is declared `Partial` or `Diff`, in its own bounds or in the `where` clause.
pub fn is_declared_partial(param: &TypeParam, generics: &Generics) -> bool {
    let says_so = |bounds: &dyn ToTokens| {
        ["Partial", "Diff"].iter().any(|name| mentions(&bounds, &quote::format_ident!("{name}")))
    };
    let mut predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    says_so(&param.bounds) || predicates.any(|predicate| matches!(predicate, WherePredicate::Type(it)
        if as_param(&it.bounded_ty, generics).is_some_and(|own| own.ident == param.ident) && says_so(&it.bounds)))
}

/// The last segment of `ty`, without its arguments.
pub fn last_name(ty: &Type) -> Option<&Ident> {
    last_segment(ty).map(|segment| &segment.ident)
}

/// Whether the last segment of `ty` is `name`.
pub fn is_named(ty: &Type, name: &(impl ToString + ?Sized)) -> bool {
    last_segment(ty).is_some_and(|segment| segment.ident == name.to_string())
}

/// Whether `word` occurs in `tokens`, as a name or as a lifetime.
pub fn mentions(tokens: &impl ToTokens, word: &Ident) -> bool {
    fn search(tokens: TokenStream, word: &Ident) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(ident) => ident == *word,
            TokenTree::Group(group) => search(group.stream(), word),
            _ => false,
        })
    }
    search(tokens.to_token_stream(), word)
}

pub fn mentions_type_param(ty: &Type, generics: &Generics) -> bool {
    generics.type_params().any(|param| mentions(ty, &param.ident))
}

/// Whether `ty` depends on a type or const parameter of the model. The constant expressions by
/// which generated code asks the compiler about a type cannot name such a parameter.
pub fn is_polymorphic(ty: &Type, generics: &Generics) -> bool {
    mentions_type_param(ty, generics)
        || generics.const_params().any(|param| mentions(ty, &param.ident))
}

/// `ty` with `'static` for each of the model's lifetimes, so that a constant can name it.
pub fn with_static(ty: &impl ToTokens, generics: &Generics) -> TokenStream {
    fn replace(tokens: TokenStream, generics: &Generics) -> TokenStream {
        let mut after_quote = false;
        let replace_one = |token: TokenTree| {
            let is_lifetime = std::mem::replace(
                &mut after_quote,
                matches!(&token, TokenTree::Punct(it) if it.as_char() == '\''),
            );
            match token {
                TokenTree::Ident(name)
                    if is_lifetime && generics.lifetimes().any(|it| it.lifetime.ident == name) =>
                {
                    Ident::new("static", name.span()).into()
                }
                TokenTree::Group(group) => {
                    let mut replaced =
                        Group::new(group.delimiter(), replace(group.stream(), generics));
                    replaced.set_span(group.span());
                    replaced.into()
                }
                other => other,
            }
        };
        tokens.into_iter().map(replace_one).collect()
    }
    let tokens = ty.to_token_stream();
    if generics.lifetimes().next().is_none() { tokens } else { replace(tokens, generics) }
}

/// Whether `ty` depends on any parameter of the model, lifetimes included.
pub fn is_generic(ty: &Type, generics: &Generics) -> bool {
    is_polymorphic(ty, generics)
        || generics.lifetimes().any(|param| mentions(ty, &param.lifetime.ident))
}

/// The text of `tokens`, with `'_` for every lifetime.
pub fn without_lifetimes(tokens: TokenStream) -> String {
    let mut text = String::new();
    for token in tokens {
        match token {
            TokenTree::Ident(_) if text.ends_with('\'') => text.push('_'),
            TokenTree::Group(group) => text.extend(["(", &without_lifetimes(group.stream()), ")"]),
            other => text += &other.to_string(),
        }
    }
    text
}
