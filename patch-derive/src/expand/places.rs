//! The expressions that name a field in generated code.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Member;

use crate::ast::{Field, Form};

impl Field {
    /// The field of the model that the variable `base` refers to.
    pub fn in_model(&self, base: &str) -> TokenStream {
        self.member_of(base, &self.ident)
    }

    /// Its slot in the patch that the variable `base` refers to.
    pub fn in_patch(&self, base: &str) -> TokenStream {
        self.member_of(base, &self.slot())
    }

    fn member_of(&self, base: &str, member: &Member) -> TokenStream {
        if self.variant.is_some() {
            let binding = self.binding(base);
            return quote!((*#binding));
        }
        let base = Ident::new(base, Span::call_site());
        quote!(#base.#member)
    }

    /// The variable that a pattern binds the field of a variant to.
    pub fn binding(&self, base: &str) -> Ident {
        format_ident!("__{}_{}", base.trim_start_matches('_'), self.index)
    }

    /// A name of its own, for a variable or for its part of the undo.
    pub fn local(&self) -> Ident {
        format_ident!("__{}", self.index)
    }

    /// Its place, below the place `__at` of its struct.
    pub fn place(&self) -> TokenStream {
        let name = &self.serde.name;
        match (self.serde.flatten, self.form) {
            (true, _) => quote!(&__at.flatten()),
            (false, Form::Newtype) => quote!(__at),
            (false, _) => quote!(&__at.name(#name)),
        }
    }
}
