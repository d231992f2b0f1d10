//! Names in scope.

use std::rc::Rc;

use syn::{Block, Ident};

use super::Value;

/// What a name stands for.
#[derive(Clone)]
pub enum Meaning<'a> {
    Fixed(Value<'a>),
    /// A mutable variable, by its place in the store.
    Slot(usize),
}

enum Entry<'a> {
    Name(String, Meaning<'a>),
    /// The `fn`s and `const`s of a block, which are visible throughout it.
    Items(Vec<(String, &'a syn::Item)>),
}

/// A list that shares its tail, so that a closure keeps the scope it was written in at no cost.
#[derive(Clone, Default)]
pub struct Scope<'a>(Option<Rc<(Entry<'a>, Scope<'a>)>>);

pub enum Found<'a> {
    Variable(Meaning<'a>),
    /// An item, with the scope of its block.
    Item(&'a syn::Item, Scope<'a>),
}

impl<'a> Scope<'a> {
    pub fn define(&mut self, name: String, meaning: Meaning<'a>) {
        self.push(Entry::Name(name, meaning));
    }

    pub fn define_items(&mut self, block: &'a Block) {
        let named = |statement: &'a syn::Stmt| match statement {
            syn::Stmt::Item(item @ syn::Item::Fn(function)) => Some((name(&function.sig.ident), item)),
            syn::Stmt::Item(item @ syn::Item::Const(constant)) => Some((name(&constant.ident), item)),
            _ => None,
        };
        let items: Vec<_> = block.stmts.iter().filter_map(named).collect();
        if !items.is_empty() {
            self.push(Entry::Items(items));
        }
    }

    fn push(&mut self, entry: Entry<'a>) {
        *self = Self(Some(Rc::new((entry, std::mem::take(self)))));
    }

    fn scopes(&self) -> impl Iterator<Item = (&Self, &Entry<'a>)> {
        std::iter::successors(Some(self), |scope| scope.0.as_ref().map(|link| &link.1))
            .filter_map(|scope| Some((scope, &scope.0.as_ref()?.0)))
    }

    pub fn find(&self, ident: &Ident) -> Option<Found<'a>> {
        let wanted = name(ident);
        self.scopes().find_map(|(scope, entry)| match entry {
            Entry::Name(name, meaning) => (*name == wanted).then(|| Found::Variable(meaning.clone())),
            Entry::Items(items) => items
                .iter()
                .find(|(name, _)| *name == wanted)
                .map(|(_, item)| Found::Item(item, scope.clone())),
        })
    }

    /// The mutable variables that are not shadowed.
    pub fn slots(&self) -> Vec<(String, usize)> {
        let mut seen = std::collections::BTreeSet::new();
        let slot = |(_, entry): (_, &Entry)| match entry {
            Entry::Name(name, meaning) if seen.insert(name.clone()) => match meaning {
                Meaning::Slot(slot) => Some((name.clone(), *slot)),
                Meaning::Fixed(_) => None,
            },
            _ => None,
        };
        self.scopes().filter_map(slot).collect()
    }
}

impl Drop for Scope<'_> {
    /// Unlinks one entry at a time: the default would recurse once for each `let`.
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some((_, mut rest)) = next.and_then(Rc::into_inner) {
            next = rest.0.take();
        }
    }
}

pub fn name(ident: &Ident) -> String {
    syn::ext::IdentExt::unraw(ident).to_string()
}
