//! `impl ItemKey`, for each list that is merged by key.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;

use super::{Target, strategy};
use crate::ast::Mode;

pub fn impls(full: &Target<'_>) -> TokenStream {
    let lists = full.fields.iter().filter(|field| field.mode == Mode::Key);
    let impls = lists.filter_map(|field| {
        let (key, index, item) = (field.partial.key.as_ref()?, field.index, strategy::item(full.model, field));
        let (name, owner) = (key.unraw().to_string(), strategy::key_owner(full.model, field));
        let (rt, item_variable, patch) = (quote!(__rt), quote!(__item), quote!(__patch));
        let send = quote_spanned!(key.span()=> #rt::SendKey::send_key(&mut #patch.#key, #rt::Clone::clone(&#item_variable.#key)));
        let body = quote! {
            const IDENT: &'static __rt::str = #name;

            #[inline]
            fn of_item<'__k>(__item: &'__k #item) -> &'__k dyn __rt::KeyName { &__item.#key }

            #[inline]
            fn of_patch<'__k>(__patch: &'__k __rt::ItemPatch<#item>) -> __rt::Option<&'__k dyn __rt::KeyName> {
                match &__patch.#key { __rt::Patch::Value(__key) => __rt::Some(__key), _ => __rt::None }
            }

            #[inline]
            fn is_for(__item: &#item, __patch: &__rt::ItemPatch<#item>) -> __rt::Option<__rt::bool> {
                use __rt::NotExact as _;
                __rt::KeyOf(&__item.#key).sent_in(&__patch.#key)
            }

            fn send(__item: &#item, __patch: &mut __rt::ItemPatch<#item>) { #send; }

            fn copy(__from: &__rt::ItemPatch<#item>, __to: &mut __rt::ItemPatch<#item>) {
                __to.#key = __rt::Clone::clone(&__from.#key);
            }
        };
        let header = quote!(__rt::ItemKey<#item, #index> for #owner);
        let is_generic = strategy::is_generic(full.model, field);
        Some(if is_generic { full.implement_hidden(None, &header, &[], &body) } else { quote!(impl #header { #body }) })
    });
    impls.collect()
}
