//! Reads a crate's modules: what each defines, and which paths it names. Code under `#[cfg(test)]` is left out.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree, Visibility};

/// The segments of a path. A module is known by its path from the crate's root.
pub type Path = Vec<String>;
pub type Modules = BTreeMap<Path, Module>;

#[derive(Default)]
pub struct Module {
    /// Relative to the crate's `src`.
    pub file: String,
    pub defined: BTreeSet<String>,
    /// What `use` brings in, by the name it has here.
    pub imports: Vec<(String, Path)>,
    pub globs: Vec<Path>,
    /// Every path that the module names, and whether it does so in a `pub use`.
    pub mentions: Vec<(Path, bool)>,
}

/// `read` gives the text of a file, if there is one.
pub fn modules(root: &str, read: &dyn Fn(&str) -> Option<String>) -> Modules {
    let mut modules = Modules::new();
    add_file(&mut modules, Path::new(), &[root.into()], read);
    modules
}

fn add_file(modules: &mut Modules, path: Path, candidates: &[String], read: &dyn Fn(&str) -> Option<String>) {
    let found = candidates.iter().find_map(|file| Some((file, read(file)?)));
    let (file, text) = found.unwrap_or_else(|| panic!("there is none of {candidates:?}"));
    let syntax = syn::parse_file(&text).unwrap_or_else(|error| panic!("{file}: {error}"));
    add_module(modules, path, file, &syntax.items, read);
}

fn add_module(modules: &mut Modules, path: Path, file: &str, items: &[Item], read: &dyn Fn(&str) -> Option<String>) {
    let mut module = Module { file: file.into(), ..Module::default() };
    for item in items {
        match item {
            Item::Mod(child) if is_for_tests(&child.attrs) => {}
            Item::Mod(child) => {
                let path = [&path[..], &[child.ident.to_string()]].concat();
                let stem = path.join("/");
                match &child.content {
                    Some((_, items)) => add_module(modules, path, file, items, read),
                    None => add_file(modules, path, &[format!("{stem}.rs"), format!("{stem}/mod.rs")], read),
                }
            }
            item => {
                module.defined.extend(name_of(item));
                module.visit_item(item);
            }
        }
    }
    modules.insert(path, module);
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let mut conditions = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    conditions.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn name_of(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

impl Module {
    fn add_use(&mut self, mut path: Path, tree: &UseTree, public: bool) {
        let (last, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(path, &step.tree, public);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(path.clone(), tree, public));
            }
            UseTree::Glob(_) => {
                self.globs.push(path.clone());
                return self.mentions.push((path, public));
            }
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        if last != "self" {
            path.push(last.to_string());
        }
        self.imports.extend(name.or(path.last().cloned()).map(|name| (name, path.clone())));
        self.mentions.push((path, public));
    }

    /// A macro's arguments have no grammar, so any `a::b` in them counts.
    fn add_tokens(&mut self, tokens: TokenStream) {
        let (mut paths, mut colons) = (Vec::<Path>::new(), 0);
        for token in tokens {
            match (&token, paths.last_mut()) {
                (TokenTree::Ident(name), Some(path)) if colons == 2 => path.push(name.to_string()),
                (TokenTree::Ident(name), _) => paths.push(vec![name.to_string()]),
                (TokenTree::Group(group), _) => self.add_tokens(group.stream()),
                _ => {}
            }
            colons = if matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':') { colons + 1 } else { 0 };
        }
        paths.into_iter().for_each(|path| self.add_inline(path));
    }

    /// A lone name is a local one, or has been counted where it was imported.
    fn add_inline(&mut self, path: Path) {
        if path.len() > 1 {
            self.mentions.push((path, false));
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if !is_for_tests(&item.attrs) {
            self.add_use(Path::new(), &item.tree, matches!(item.vis, Visibility::Public(_)));
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.add_inline(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.add_tokens(call.tokens.clone());
    }

    /// The path of a `pub(in …)` imports nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}
