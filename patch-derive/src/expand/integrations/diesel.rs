//! `#[partial(diesel)]`: the impls that turn a patch into a changeset. The changeset is made of
//! diesel's own types: tuples of `Option<Eq<column, value>>`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Path, Type, ext::IdentExt, parse_quote};

use super::storage::{self, StoredField};
use crate::ast::Field;
use crate::attr::diesel::{Column, StoredAs, column, table};
use crate::expand::Target;

/// The longest tuple that diesel knows without a feature for wide tables.
const TUPLE: usize = 16;

pub fn impls(target: &Target<'_>) -> Option<TokenStream> {
    let model = target.model;
    model.partial.diesel.as_ref()?;
    let table = table(model).ok()?;
    let stored = target
        .fields
        .iter()
        .filter_map(|field| Some(stored(field, &table, column(model, field).ok()?)));
    let (stored, types): (Vec<_>, Vec<_>) = stored.unzip();
    let locals: Vec<_> = stored.iter().map(|stored| stored.field.local()).collect();
    let declare = quote!(#(let mut #locals = __rt::None;)*);
    let changeset = tuple(locals.iter().map(|local| quote!(#local)).collect());
    let ty = tuple(types.iter().map(|ty| quote!(__rt::Option<#ty>)).collect());
    let (model_ty, patch_ty) = (target.model_ty(), target.ty());

    let columns = (!target.is_view).then(|| {
        let columns = quote!(__rt::diesel::Columns);
        let (sent, steps) = (storage::sent(&stored, &columns), storage::from_model(&stored, true));
        let body = quote! {
            type Changeset = #ty;
            #sent
            fn __changeset(&self, __sent: &[&'static __rt::str], __at: &__rt::At<'_>) -> Self::Changeset {
                #declare #steps #changeset
            }
        };
        // The bound is under `for<'a>`, so a field that is not `Clone` only makes this impl not
        // apply.
        let copied = stored.iter().filter(|stored| stored.name.is_some()).map(|stored| &stored.field.ty);
        let bounds: Vec<_> = copied.map(|ty| quote!(for<'__q> #ty: __rt::Clone)).collect();
        target.implement(None, &quote!(#columns for #model_ty), &bounds, &body)
    });
    let flat = (!target.needs_row()).then(|| {
        let steps = storage::from_patch(target, &stored);
        let body = quote! {
            type Changeset = #ty;
            fn __changeset(mut self, __at: &__rt::At<'_>) -> __rt::Option<Self::Changeset> {
                #declare #steps __any.then_some(#changeset)
            }
        };
        target.implement(None, &quote!(__rt::diesel::FlatPatch for #patch_ty), &[], &body)
    });
    Some(quote!(#columns #flat))
}

/// `parts` as a tuple, or as tuples of tuples if they are too many for one.
fn tuple(mut parts: Vec<TokenStream>) -> TokenStream {
    while parts.len() > TUPLE {
        parts = parts.chunks(TUPLE).map(|chunk| quote!((#(#chunk,)*))).collect();
    }
    quote!((#(#parts,)*))
}

/// The code that puts the field's assignment in its local variable, and the type of that
/// assignment.
fn stored<'a>(field: &'a Field, table: &Path, column: Column) -> (StoredField<'a>, TokenStream) {
    let (ty, local) = (&field.ty, field.local());
    let Column::Own { name, stored_as } = column else {
        let columns = quote!(<#ty as __rt::diesel::Columns>);
        let store = quote!(#local = __rt::Some(#columns::__changeset(__value, __sent, __at)););
        return (StoredField { field, name: None, store }, quote!(#columns::Changeset));
    };
    let sql_type = quote!(::core::any::type_name::<diesel::dsl::SqlTypeOf<#table::#name>>());
    let converted = |other: Type, conversion: TokenStream| {
        let conversion = quote!(|__owned| __rt::Ok::<_, ::core::convert::Infallible>(#conversion));
        let value = storage::convert(field, &other, &sql_type, &conversion);
        (other, value)
    };
    // `value` is an `Option` of the type `written`.
    let (written, value) = match stored_as {
        StoredAs::Itself => {
            let check = storage::check(field, &sql_type, &quote!(false));
            (ty.clone(), quote!({ #check __rt::Some(__owned) }))
        }
        StoredAs::Whole(other) => {
            converted((*other).clone(), quote!(__rt::Into::<#other>::into(__owned)))
        }
        StoredAs::Content(other) => converted(
            parse_quote!(::core::option::Option<#other>),
            quote!(__owned.map(__rt::Into::<#other>::into)),
        ),
    };
    let store = quote!(#local = #value.map(|__written| diesel::ExpressionMethods::eq(#table::#name, __written)););
    let assignment = quote!(diesel::dsl::Eq<#table::#name, #written>);
    (StoredField { field, name: Some(name.unraw().to_string()), store }, assignment)
}
