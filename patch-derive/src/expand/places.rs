//! The expressions that name a field in generated code.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use crate::ast::Field;

impl Field {
    /// The field of the model that the variable `base` refers to.
    pub fn in_model(&self, base: &str) -> TokenStream {
        let (base, ident) = (Ident::new(base, Span::call_site()), &self.ident);
        quote!(#base.#ident)
    }

    /// Its slot in the patch that the variable `base` refers to.
    pub fn in_patch(&self, base: &str) -> TokenStream {
        self.in_model(base)
    }

    /// A name of its own, for a variable or for its part of the undo.
    pub fn local(&self) -> Ident {
        format_ident!("__{}", self.index)
    }

    /// Its place, below the place `__at` of its struct.
    pub fn place(&self) -> TokenStream {
        let name = &self.serde.name;
        if self.serde.flatten { quote!(&__at.flatten()) } else { quote!(&__at.name(#name)) }
    }
}
