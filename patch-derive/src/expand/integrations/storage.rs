//! Code that diesel, sea-orm and sqlx share: the loop over the columns to write.
//!
//! There are two sources. [`from_model`] takes the values from a stored row onto which the patch
//! has been applied. [`from_patch`] takes them from the patch itself, which is possible if it is
//! *flat*: no field is merged, and no rule needs the stored row.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Type;

use crate::ast::Field;
use crate::expand::{Target, contents, defaults};
use crate::ty;

/// How one field is stored.
pub struct StoredField<'a> {
    pub field: &'a Field,
    /// The name of the field's column. `None` if the field is a struct whose own fields are the
    /// columns.
    pub name: Option<String>,
    /// Statements that store the field. They can use `__value`, a reference to the field, and
    /// `__at`, its location for errors. If the field has a column, they can also use the owned
    /// value `__owned`, except in [`from_model`] when `copies` is false.
    pub store: TokenStream,
}

/// `fn __sent` of the trait `columns`, which lists the columns to write.
///
/// An `immutable` field is never listed. `apply` has checked that its value is unchanged, and
/// writing it could fail: Postgres refuses any assignment to a generated column, and a second
/// assignment to a column that the caller also sets, such as a version.
pub fn sent(stored: &[StoredField<'_>], columns: &TokenStream) -> TokenStream {
    let written = stored.iter().filter(|stored| !stored.field.is_immutable());
    let steps = written.map(|StoredField { field, name, .. }| {
        let (ident, ty) = (&field.ident, &field.ty);
        if let Some(name) = name {
            quote!(if !__patch.#ident.is_missing() { __columns.push(#name); })
        } else {
            quote! {
                if let __rt::Patch::Value(__inner) = &__patch.#ident {
                    <#ty as #columns>::__sent(__inner, __columns);
                }
            }
        }
    });
    quote!(fn __sent(__patch: &<Self as __rt::Partial>::Patch, __columns: &mut __rt::storage::Sent) { #(#steps)* })
}

/// Statements that store the columns in `__sent` from the model `self`. If `copies` is true, each
/// column's value is first cloned into `__owned`.
pub fn from_model(stored: &[StoredField<'_>], copies: bool) -> TokenStream {
    let steps = stored.iter().map(|StoredField { field, name, store }| {
        let (ident, place) = (&field.ident, field.place());
        let condition = name.as_ref().map(|name| quote!(if __sent.contains(&#name)));
        let copy =
            (copies && name.is_some()).then(|| quote!(let __owned = __rt::Clone::clone(__value);));
        quote!(#condition { let (__value, __at) = (&self.#ident, #place); #copy #store })
    });
    steps.collect()
}

/// Statements that check the patch `self` as `apply` would, and store what it sends. `__any` then
/// tells whether that is anything.
pub fn from_patch(target: &Target<'_>, stored: &[StoredField<'_>]) -> TokenStream {
    let steps = stored.iter().enumerate().map(|(position, StoredField { field, store, .. })| {
        let (ty, sent) = (&field.ty, defaults::sent(target.model, field));
        let verify = contents::verify(target.model, ty);
        // NULL is stored as a `None` of the field's type, or Postgres would cache a statement with
        // the wrong parameter type.
        quote! {
            let __sent: __rt::Option<#ty> = #sent;
            if let __rt::Some(__owned) = __sent {
                let (__value, __at) = (&__owned, &__walk.field(#position));
                let __breaks = __at.breaks();
                #verify
                if __at.breaks() == __breaks { #store }
                __any = true;
            }
        }
    });
    let declare = defaults::declare(target);
    quote! {
        let (mut __walk, __patch, mut __any) = (__rt::Walk::checking(&self, __at), &mut self, false);
        #declare
        #(#steps)*
        __walk.is_whole();
    }
}

/// A statement that refuses `__value` if its column holds JSON and serializing the value would lose
/// data, such as a `skip_serializing` field. `None` for scalars and lists of scalars, which lose
/// nothing.
///
/// `sql_type` is an expression for the name of the column's type. `via_value` is an expression that
/// tells whether the database crate writes JSON through a `serde_json::Value`.
pub fn check(
    field: &Field,
    sql_type: &TokenStream,
    via_value: &TokenStream,
) -> Option<TokenStream> {
    let column = json_column(field, &field.ty, sql_type, via_value);
    (!ty::is_plain(field.inner())).then(|| quote!(#column.check(__value, __at);))
}

/// An expression that converts `__owned` to the type `other` and checks both as [`check`] does. It is
/// `None` after a violation. `conversion` is a closure that returns a `Result`.
#[cfg(any(feature = "diesel", feature = "sqlx"))]
pub fn convert(
    field: &Field,
    other: &Type,
    sql_type: &TokenStream,
    conversion: &TokenStream,
) -> TokenStream {
    let content = ty::inside(other, "Option").unwrap_or(other);
    let own = json_column(field, &field.ty, sql_type, &quote!(__rt::Probe::<#content>::JSON));
    let target = json_column(field, other, sql_type, &quote!(false));
    quote!(#own.convert(__owned, &#target, #conversion, __at))
}

/// The `JsonColumn` that stores `field` as a `ty`.
fn json_column(
    field: &Field,
    ty: &Type,
    sql_type: &TokenStream,
    via_value: &TokenStream,
) -> TokenStream {
    let redact = field.is_redacted();
    let ask = |ability: TokenStream, is_asked: bool| {
        if is_asked {
            quote!({ use __rt::storage::Unable as _; __rt::storage::Abilities::<#ty>::#ability })
        } else {
            quote!(__rt::None)
        }
    };
    // A probe ignores lifetimes, so it would take a type that borrows for one that owns its data.
    let owns = !ty.to_token_stream().to_string().contains('\'');
    let write = ask(quote!(WRITE), !ty::is_plain(field.inner()));
    let (read, equal_fields) = (ask(quote!(READ), owns), ask(quote!(EQUAL_FIELDS), owns));
    quote! {
        (__rt::storage::JsonColumn::<#ty> {
            sql_type: #sql_type,
            via: if #via_value { __rt::storage::Via::Value } else { __rt::storage::Via::Text },
            redact: #redact,
            write: #write,
            read: #read,
            equal: __rt::Probe::<#ty>::EQ,
            equal_fields: #equal_fields,
            inspect: __rt::Contents::<#ty>::inspect,
        })
    }
}
