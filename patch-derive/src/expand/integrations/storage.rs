//! What the database crates share: the walk over the sent fields of a merged model, or of a flat patch.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::ast::Field;
use crate::expand::{Target, contents, defaults};
use crate::ty;

/// How one field is stored.
pub struct Stored<'a> {
    pub field: &'a Field,
    /// Its column, unless its own fields are the columns.
    pub name: Option<String>,
    /// Stores `__value`, a reference to the field, whose place is `__at`. A field with a column of
    /// its own is also `__owned`, in a flat patch or if [`from_model`] is asked for a copy.
    pub store: TokenStream,
}

/// `fn __sent` of the trait `columns`.
pub fn sent(stored: &[Stored<'_>], columns: &TokenStream) -> TokenStream {
    let steps = stored.iter().map(|Stored { field, name, .. }| {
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

/// Statements that store the columns in `__sent` from the model `self`.
pub fn from_model(stored: &[Stored<'_>], copies: bool) -> TokenStream {
    let steps = stored.iter().map(|Stored { field, name, store }| {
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
pub fn from_patch(target: &Target<'_>, stored: &[Stored<'_>]) -> TokenStream {
    let steps = stored.iter().enumerate().map(|(position, Stored { field, store, .. })| {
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

/// A statement that refuses `value: &ty` of `field`, if its column holds JSON and would not give it
/// back. `sql_type` is any text that names the column's type.
pub fn check_json(
    field: &Field,
    ty: &impl ToTokens,
    value: &TokenStream,
    sql_type: &TokenStream,
) -> Option<TokenStream> {
    json_column(field, ty, sql_type, &quote!(check(#value, __at)))
}

/// A block that makes `call` on the `JsonColumn` that stores `field` as a `ty`, unless the field is too
/// plain to lose anything.
pub fn json_column(
    field: &Field,
    ty: &impl ToTokens,
    sql_type: &TokenStream,
    call: &TokenStream,
) -> Option<TokenStream> {
    let redact = field.is_redacted();
    // A probe ignores lifetimes, so it would take a type that borrows for one that owns its data.
    let borrows = ty.to_token_stream().to_string().contains('\'');
    let read = if borrows { quote!(__rt::None) } else { quote!(__rt::storage::Serde::<#ty>::READ) };
    (!ty::is_plain(field.inner())).then(|| {
        quote!({
            use __rt::storage::NoSerde as _;
            __rt::storage::JsonColumn::<#ty> {
                sql_type: #sql_type,
                redact: #redact,
                write: __rt::storage::Serde::<#ty>::WRITE,
                read: #read,
                equal: __rt::Probe::<#ty>::EQ,
                inspect: __rt::Contents::<#ty>::inspect}
            .#call
        })
    })
}
