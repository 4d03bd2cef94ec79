//! `#[partial(sea_orm)]`, on an entity's model or on a struct with some of its columns.
//!
//! Each sent field is `Set` in the active model's field of the same name. The exception is the primary
//! key: sea-orm puts that in the WHERE, so a patch that set it would be written to another row.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Type;

use super::storage::{self, StoredField};
use crate::ast::Field;
use crate::attr::sea_orm::active_model;
use crate::expand::Target;

pub fn impls(target: &Target<'_>) -> Option<TokenStream> {
    target.model.partial.sea_orm.as_ref()?;
    let active = active_model(target.model).ok()?;
    let stored: Vec<_> = target.fields.iter().map(|field| stored(field)).collect();
    let columns = (!target.is_view).then(|| from_model(target, &active, &stored));
    let flat = (!target.needs_row()).then(|| from_patch(target, &active, &stored));
    Some(quote!(#columns #flat))
}

/// A function that gives an active model with nothing set. `Default` would run
/// `ActiveModelBehavior::new`, which may set columns for a new row.
fn not_set(active: &Type) -> TokenStream {
    quote!(<#active as sea_orm::ActiveModelTrait>::default)
}

/// Declares what [`stored`] needs to tell whether a field is in the primary key: the empty active model
/// `__trial`, and `__has_key`, which tells whether an active model has a column of the key.
fn declare_key_test(active: &Type) -> TokenStream {
    let not_set = not_set(active);
    quote! {
        let mut __trial = #not_set();
        let __has_key = |__trial: &#active| {
            let mut __keys = <<<#active as sea_orm::ActiveModelTrait>::Entity as sea_orm::EntityTrait>::PrimaryKey as sea_orm::Iterable>::iter();
            __keys.any(|__key| !sea_orm::ActiveModelTrait::is_not_set(__trial, sea_orm::PrimaryKeyToColumn::into_column(__key)))
        };
    }
}

/// Sets the field in `__active`, and notes that in `__is_set`. A field of the primary key is compared
/// with the one in `__stored` instead, which is `None` if the row was not read.
///
/// Only the entity knows its key, and only by column. So the field is first set alone in `__trial`,
/// to see whether that sets a column of the key.
fn stored(field: &Field) -> StoredField<'_> {
    let (ident, ty) = (&field.ident, &field.ty);
    let sql_type =
        quote!(&__rt::storage::debug(&<#ty as sea_orm::sea_query::ValueType>::column_type()));
    let check = storage::check(field, &sql_type, &quote!(true));
    let store = quote! {
        #check
        __trial.#ident = sea_orm::ActiveValue::Set(__owned);
        let __is_key = __has_key(&__trial);
        let __new = __rt::mem::replace(&mut __trial.#ident, sea_orm::ActiveValue::NotSet);
        if !__is_key {
            (__active.#ident, __is_set) = (__new, true);
        } else if __stored.and_then(|__stored| __stored.#ident.try_as_ref()) != __new.try_as_ref() {
            __rt::storage::refuse_key(__stored.is_some(), __at);
        }
    };
    StoredField { field, name: Some(field.rust_name()), store }
}

fn from_model(target: &Target<'_>, active: &Type, stored: &[StoredField<'_>]) -> TokenStream {
    let (model_ty, columns) = (target.model_ty(), quote!(__rt::sea_orm::Columns));
    let (sent, steps) = (storage::sent(stored, &columns), storage::from_model(stored, true));
    let (not_set, key_test, idents) = (not_set(active), declare_key_test(active), target.idents());
    let entity = quote!(<#active as sea_orm::ActiveModelTrait>::Entity as sea_orm::EntityTrait);
    // `__unchanged` makes an active model from the stored row, in three steps:
    //
    // - It converts the struct with the struct's own conversion, which every entity's model has.
    //   Only that can copy the fields that are not patchable, since they need not be columns.
    // - It unsets each column outside the primary key that the conversion has `Set`. A request
    //   struct's conversion is meant for an INSERT and may `Set` any column, which the UPDATE would
    //   then write. The patchable fields are unset before that loop, because `get` serializes a
    //   JSON column, and panics on a value that has not been checked yet.
    // - It copies the patchable fields, as `Unchanged`.
    let body = quote! {
        type ActiveModel = #active;
        #sent
        fn __unchanged(&self) -> #active {
            use __rt::storage::Unable as _;
            let mut __active = #not_set();
            if let __rt::Some(__convert) = __rt::storage::Abilities::<Self, #active>::CLONE_INTO {
                __active = __convert(self);
                #(__active.#idents = sea_orm::ActiveValue::NotSet;)*
                for __column in <<#entity>::Column as sea_orm::Iterable>::iter() {
                    let __is_key = <<#entity>::PrimaryKey as sea_orm::PrimaryKeyToColumn>::from_column(__column).is_some();
                    if !__is_key && sea_orm::ActiveModelTrait::get(&__active, __column).is_set() {
                        sea_orm::ActiveModelTrait::not_set(&mut __active, __column);
                    }
                }
            }
            #(__active.#idents = sea_orm::ActiveValue::Unchanged(__rt::Clone::clone(&self.#idents));)*
            __active
        }
        fn __active_model(&self, __stored: &#active, __sent: &[&'static __rt::str], __at: &__rt::At<'_>) -> __rt::Option<#active> {
            let (mut __active, mut __is_set, __stored) = (#columns::__unchanged(self), false, __rt::Some(__stored));
            #key_test
            #steps
            __is_set.then_some(__active)
        }
    };
    target.implement(None, &quote!(#columns for #model_ty), &[], &body)
}

fn from_patch(target: &Target<'_>, active: &Type, stored: &[StoredField<'_>]) -> TokenStream {
    let (patch_ty, steps) = (target.ty(), storage::from_patch(target, stored));
    let (not_set, key_test) = (not_set(active), declare_key_test(active));
    let flat = quote! {
        type ActiveModel = #active;
        fn __active_model(mut self, __at: &__rt::At<'_>) -> __rt::Option<#active> {
            let (mut __active, mut __is_set, __stored) = (#not_set(), false, __rt::None::<&#active>);
            #key_test
            #steps
            __is_set.then_some(__active)
        }
    };
    let try_from = quote! {
        type Error = __rt::Error;
        fn try_from(patch: #patch_ty) -> __rt::Result<Self, __rt::Error> {
            __rt::sea_orm::from_patch(patch).map(|active| active.unwrap_or_else(#not_set))
        }
    };
    let flat = target.implement(None, &quote!(__rt::sea_orm::FlatPatch for #patch_ty), &[], &flat);
    let header = quote!(::core::convert::TryFrom<#patch_ty> for #active);
    let try_from = target.implement(None, &header, &[], &try_from);
    quote!(#flat #try_from)
}
