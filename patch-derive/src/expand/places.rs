//! The expressions by which generated code reaches a field.
//!
//! In a struct that is `__target.name`. In an enum it is `(*__target_0)`, where an enclosing
//! `match` has bound that variable. The rest of the derive can so treat structs and variants alike.

use proc_macro2::{Ident, Punct, Spacing, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt, format_ident, quote};
use syn::Member;

use crate::ast::{Field, Style};

/// An expression for a field of the value that a variable refers to. It is not a `TokenStream`,
/// because making one of those costs a call to the compiler.
pub enum FieldExpr {
    /// The variable, and the field.
    OfStruct(Ident, Member),
    /// The variable that a pattern has bound the field to.
    OfVariant(Ident),
    /// The variable itself: the only field of an opaque model is the whole model.
    Itself(Ident),
}

impl ToTokens for FieldExpr {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::OfStruct(base, member) => {
                base.to_tokens(tokens);
                tokens.append(Punct::new('.', Spacing::Alone));
                member.to_tokens(tokens);
            }
            Self::OfVariant(binding) | Self::Itself(binding) => tokens.extend(quote!((*#binding))),
        }
    }
}

impl Field {
    /// The field of the model that the variable `base` refers to.
    pub fn in_model(&self, base: &str) -> FieldExpr {
        if self.is_self {
            return FieldExpr::Itself(Ident::new(base, Span::call_site()));
        }
        self.member_of(base, self.ident.clone())
    }

    /// The field of the patch that the variable `base` refers to.
    pub fn in_patch(&self, base: &str) -> FieldExpr {
        self.member_of(base, self.slot())
    }

    fn member_of(&self, base: &str, member: Member) -> FieldExpr {
        match self.variant {
            Some(_) => FieldExpr::OfVariant(self.binding(base)),
            None => FieldExpr::OfStruct(Ident::new(base, Span::call_site()), member),
        }
    }

    /// The variable that a pattern binds the field of a variant to.
    pub fn binding(&self, base: &str) -> Ident {
        format_ident!("__{}_{}", base.trim_start_matches('_'), self.index)
    }

    /// A name that no other field has, such as `__3`. It names a local variable, or a field of the
    /// `__Undo` struct that keeps old values during a merge.
    pub fn local(&self) -> Ident {
        format_ident!("__{}", self.index)
    }

    /// An expression for the field's location in error messages, if `__at` is the location of its
    /// struct.
    pub fn place(&self) -> TokenStream {
        let name = &self.serde.name;
        match (self.serde.flatten, self.form) {
            (true, _) => quote!(&__at.flatten()),
            (false, Style::Newtype) => quote!(__at),
            (false, _) => quote!(&__at.name(#name)),
        }
    }
}
