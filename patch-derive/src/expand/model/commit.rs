//! `Model::commit`.

use proc_macro2::TokenStream;
use quote::quote;

use crate::ast::Field;
use crate::expand::{Target, defaults, strategy};

pub fn body(full: &Target<'_>) -> TokenStream {
    full.fields.iter().map(|field| step(full, field)).collect()
}

fn step(full: &Target<'_>, field: &Field) -> TokenStream {
    let ident = &field.ident;
    let strategy = field.is_merged().then(|| strategy::of(full.model, field));
    let step = match (strategy, field.is_option()) {
        (None, false) => quote!(__rt::replace::commit(&mut __target.#ident, __patch.#ident);),
        (None, true) => quote!(__patch.#ident.apply_to(&mut __target.#ident);),
        (Some(strategy), false) => {
            quote!(__rt::merged::commit::<#strategy>(&mut __target.#ident, __patch.#ident);)
        }
        (Some(strategy), true) => {
            let slot = if field.serde.flatten {
                quote!(__rt::flatten::sent::<#strategy>(__patch.#ident))
            } else {
                quote!(__patch.#ident)
            };
            quote!(__rt::merged::commit_option::<#strategy>(&mut __target.#ident, #slot);)
        }
    };
    if !field.resets() {
        return step;
    }
    let default = defaults::of_field(full.model, field);
    quote!(if __patch.#ident.is_null() { __target.#ident = #default; } else { #step })
}
