//! Dummy structs, called *stand-ins*, that take the place of a model's type parameters.
//!
//! Generated code asks the compiler in a constant expression which traits a field's type has. In
//! `struct Tree<X> { head: Head<X> }`, that type is `Head<X>`.
//!
//! A constant cannot name the parameter `X`, but it can declare its own `struct X {}`. That struct
//! implements exactly the traits that the parameter is declared with, so whatever holds for the
//! struct holds for every type argument.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Generics, TypeParam, TypeParamBound, WherePredicate};

use super::as_param;

/// The standard traits that a stand-in can implement, each with the derives that provide it.
const DERIVED: &[(&str, &[&str])] = &[
    ("Clone", &["Clone"]),
    ("Copy", &["Clone", "Copy"]),
    ("Debug", &["Debug"]),
    ("Default", &["Default"]),
    ("Hash", &["Hash"]),
    ("PartialEq", &["PartialEq"]),
    ("Eq", &["PartialEq", "Eq"]),
    ("PartialOrd", &["PartialEq", "PartialOrd"]),
    ("Ord", &["PartialEq", "Eq", "PartialOrd", "Ord"]),
    ("Send", &[]),
    ("Sync", &[]),
    ("Unpin", &[]),
];

/// The declarations of the stand-ins. `None` if a parameter has a bound that no stand-in can meet,
/// such as the user's own trait. `krate` is the path of patch-core.
pub fn stand_ins(generics: &Generics, krate: &TokenStream) -> Option<TokenStream> {
    if generics.const_params().next().is_some() {
        return None;
    }
    let mut bounds: Vec<(&TypeParam, &TypeParamBound)> = generics
        .type_params()
        .flat_map(|it| it.bounds.iter().map(move |bound| (it, bound)))
        .collect();
    for predicate in generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
        if let WherePredicate::Type(predicate) = predicate {
            let param = as_param(&predicate.bounded_ty, generics)?;
            bounds.extend(predicate.bounds.iter().map(|bound| (param, bound)));
        }
    }
    let stand_in = |param: &TypeParam| {
        let own = bounds.iter().filter(|(of, _)| of.ident == param.ident);
        let names = own.filter_map(|(_, bound)| match bound {
            TypeParamBound::Trait(bound) => Some(bound.path.segments.last()?.ident.to_string()),
            _ => None,
        });
        declare(param, &names.collect::<Vec<_>>(), krate)
    };
    generics.type_params().map(stand_in).collect()
}

/// A struct that has the name of `param` and implements `traits`.
fn declare(param: &TypeParam, traits: &[String], krate: &TokenStream) -> Option<TokenStream> {
    let (ident, serde) = (&param.ident, quote!(#krate::__private::serde));
    let (mut derives, mut partial, mut writes, mut reads) = (Vec::<&&str>::new(), None, None, None);
    for name in traits {
        match name.as_str() {
            "Partial" | "Diff" => {
                partial = Some(quote!(#[derive(#krate::Partial)] #[partial(crate = #krate)]));
            }
            "Serialize" => {
                writes = Some(quote!(impl #serde::Serialize for #ident {
                    fn serialize<__S: #serde::Serializer>(&self, to: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                        to.serialize_unit()
                    }
                }));
            }
            "Deserialize" | "DeserializeOwned" => {
                reads = Some(quote!(impl<'de> #serde::Deserialize<'de> for #ident {
                    fn deserialize<__D: #serde::Deserializer<'de>>(_: __D) -> ::core::result::Result<Self, __D::Error> {
                        ::core::result::Result::Ok(Self {})
                    }
                }));
            }
            _ => derives.extend(DERIVED.iter().find(|(known, _)| known == name)?.1),
        }
    }
    derives.sort_unstable();
    derives.dedup();
    let derives = derives.into_iter().map(|name: &&str| quote::format_ident!("{name}"));
    Some(
        quote!(#[derive(#(::core::prelude::v1::#derives),*)] #partial struct #ident {} #writes #reads),
    )
}
