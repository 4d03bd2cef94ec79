//! `#[partial(sea_orm)]`. As in sea-orm's own derives, `ActiveModel` is the one beside the model.

use proc_macro2::TokenStream;
use quote::quote;

use super::storage::{self, Stored};
use crate::ast::Field;
use crate::expand::Target;

pub fn impls(target: &Target<'_>) -> Option<TokenStream> {
    target.model.partial.sea_orm.as_ref()?;
    let stored: Vec<_> = target.fields.iter().map(|field| stored(field)).collect();
    let columns = (!target.is_view).then(|| from_model(target, &stored));
    let flat = (!target.needs_row()).then(|| from_patch(target, &stored));
    Some(quote!(#columns #flat))
}

fn stored(field: &Field) -> Stored<'_> {
    let (ident, ty) = (&field.ident, &field.ty);
    let sql_type =
        quote!(&__rt::storage::debug(&<#ty as sea_orm::sea_query::ValueType>::column_type()));
    let check = storage::check_json(field, ty, &quote!(__value), &sql_type);
    let store = quote!(#check __active.#ident = sea_orm::ActiveValue::Set(__owned););
    Stored { field, name: Some(field.rust_name()), store }
}

fn from_model(target: &Target<'_>, stored: &[Stored<'_>]) -> TokenStream {
    let (model_ty, columns) = (target.model_ty(), quote!(__rt::sea_orm::Columns));
    let (sent, steps) = (storage::sent(stored, &columns), storage::from_model(stored, true));
    let body = quote! {
        type ActiveModel = ActiveModel;
        #sent
        fn __active_model(&self, __sent: &[&'static __rt::str], __at: &__rt::At<'_>) -> ActiveModel {
            let mut __active: ActiveModel = __rt::Into::into(__rt::Clone::clone(self));
            #steps
            __active
        }
    };
    target.implement(None, &quote!(#columns for #model_ty), &[], &body)
}

fn from_patch(target: &Target<'_>, stored: &[Stored<'_>]) -> TokenStream {
    let (patch_ty, steps) = (target.ty(), storage::from_patch(target, stored));
    // `Default` would run `ActiveModelBehavior::new`, which may set columns for a new row.
    let not_set = quote!(<ActiveModel as sea_orm::ActiveModelTrait>::default);
    let flat = quote! {
        type ActiveModel = ActiveModel;
        fn __active_model(mut self, __at: &__rt::At<'_>) -> __rt::Option<ActiveModel> {
            let mut __active = #not_set();
            #steps
            __any.then_some(__active)
        }
    };
    let try_from = quote! {
        type Error = __rt::Error;
        fn try_from(patch: #patch_ty) -> __rt::Result<Self, __rt::Error> {
            __rt::sea_orm::from_patch(patch).map(|active| active.unwrap_or_else(#not_set))
        }
    };
    let flat = target.implement(None, &quote!(__rt::sea_orm::FlatPatch for #patch_ty), &[], &flat);
    let header = quote!(::core::convert::TryFrom<#patch_ty> for ActiveModel);
    let try_from = target.implement(None, &header, &[], &try_from);
    quote!(#flat #try_from)
}
