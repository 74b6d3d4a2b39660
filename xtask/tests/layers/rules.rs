//! What a crate's imports must keep to.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::resolve::resolve;
use crate::source::Modules;

/// Layers, first to last. A name is a file without its `.rs`, or a folder; of two that hold a file, the longer counts.
pub type Layers<'a> = &'a [&'a [&'a str]];
/// For each file, the files that it imports from, each with one path that does so.
type Imports<'a> = BTreeMap<&'a str, BTreeMap<&'a str, String>>;

/// Keeps released paths alive for other crates. It is in no layer, and its own crate may only `pub use` it.
const RELEASED: &str = "released.rs";

/// Every breach, in words.
pub fn faults(modules: &Modules, layers: Layers) -> Vec<String> {
    let mut imports = imports(modules);
    imports.remove(RELEASED);
    let mut faults = Vec::new();
    for name in layers.concat().into_iter().filter(|name| !imports.keys().any(|file| holds(name, file))) {
        faults.push(format!("the table names {name}, which is no file or folder"));
    }
    for (file, sources) in &imports {
        let Some(layer) = layer_of(file, layers) else {
            faults.push(format!("{file} is in no layer"));
            continue;
        };
        for (&source, path) in sources {
            if source == RELEASED {
                faults.push(format!("{file} imports {path} through {RELEASED}"));
            } else if layer_of(source, layers) > Some(layer) {
                faults.push(format!("{file} imports {path} from {source}, in a later layer"));
            }
        }
    }
    let mut told = BTreeSet::new();
    for circle in imports.keys().filter_map(|file| shortest_circle(&imports, file)) {
        if told.insert(BTreeSet::from_iter(circle.clone())) {
            let steps = circle.windows(2).map(|pair| format!(" -> {} ({})", pair[1], imports[pair[0]][pair[1]]));
            faults.push(format!("a circle: {}{}", circle[0], steps.collect::<String>()));
        }
    }
    faults
}

fn imports(modules: &Modules) -> Imports<'_> {
    let mut imports = Imports::new();
    for (at, module) in modules {
        let sources = imports.entry(&module.file).or_default();
        for (path, is_public) in &module.mentions {
            let Some(found) = resolve(modules, at, path) else { continue };
            let is_released = found.through.iter().chain([&found.module]).any(|step| modules[step].file == RELEASED);
            let source = if is_released { RELEASED } else { &modules[&found.module].file };
            if source != module.file && !(is_released && *is_public) {
                sources.entry(source).or_insert_with(|| path.join("::"));
            }
        }
    }
    imports
}

fn holds(name: &str, file: &str) -> bool {
    file.strip_prefix(name).is_some_and(|rest| rest == ".rs" || rest.starts_with('/'))
}

fn layer_of(file: &str, layers: Layers) -> Option<usize> {
    let names = layers.iter().enumerate().flat_map(|(layer, names)| names.iter().map(move |name| (layer, name)));
    names.filter(|(_, name)| holds(name, file)).max_by_key(|(_, name)| name.len()).map(|(layer, _)| layer)
}

/// The files on the shortest way from `start` back to it, with `start` at both ends.
fn shortest_circle<'a>(imports: &Imports<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut ways, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(way) = ways.pop_front() {
        for &next in imports.get(way[way.len() - 1]).into_iter().flat_map(BTreeMap::keys) {
            let longer = [&way[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            ways.extend(seen.insert(next).then_some(longer));
        }
    }
    None
}
