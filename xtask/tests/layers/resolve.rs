//! Follows a path through imports and re-exports to the module that defines what it names.

use crate::source::{Modules, Path};

/// Globs may import each other for ever. No real chain of re-exports is this long.
const MOST_STEPS: usize = 8;

pub struct Found {
    /// The module that is named, or that defines the item that is.
    pub module: Path,
    /// The modules whose imports led there.
    pub through: Vec<Path>,
    is_module: bool,
}

/// `None` for what is not the crate's own.
pub fn resolve(modules: &Modules, from: &Path, path: &[String]) -> Option<Found> {
    follow(modules, from, path, MOST_STEPS)
}

fn follow(modules: &Modules, from: &Path, path: &[String], steps: usize) -> Option<Found> {
    let mut found = Found { module: from.clone(), through: Vec::new(), is_module: true };
    for (index, segment) in path.iter().enumerate() {
        match segment.as_str() {
            _ if !found.is_module => break,
            "crate" => found.module.clear(),
            "super" => drop(found.module.pop()),
            "self" => {}
            name => {
                let mut next = look_up(modules, &found.module, name, index + 1 == path.len(), steps)?;
                next.through.append(&mut found.through);
                found = next;
            }
        }
    }
    Some(found)
}

/// A function may share its name with a module. At the end of a path the function is meant.
fn look_up(modules: &Modules, at: &Path, name: &str, is_last: bool, steps: usize) -> Option<Found> {
    let (module, steps) = (&modules[at], steps.checked_sub(1)?);
    let child = [&at[..], &[name.into()]].concat();
    let child = modules.contains_key(&child).then(|| Found { module: child, through: Vec::new(), is_module: true });
    if child.is_some() && !is_last {
        return child;
    }
    if module.defined.contains(name) {
        return Some(Found { module: at.clone(), through: Vec::new(), is_module: false });
    }
    let by_name = module.imports.iter().filter(|(alias, _)| alias == name).map(|(_, path)| path.clone());
    let by_glob = module.globs.iter().filter(|_| child.is_none()).map(|path| [&path[..], &[name.into()]].concat());
    let imported = by_name.chain(by_glob).find_map(|path| follow(modules, at, &path, steps));
    imported.map(|found| Found { through: [found.through, vec![at.clone()]].concat(), ..found }).or(child)
}
