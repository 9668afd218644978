//! Imports point one way: between modules, and between the files of each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Each may import those of earlier lines alone.
const ORDER: &[&[&str]] = &[
    &["constants", "error", "precision"],
    &["math"],
    &["model"],
    &["tmm"],
    &["inversion", "engine"],
    &["domain"],
    &["discretize"],
    &["sources", "monitors"],
    &["run"],
];

/// A file's path from the crate's root, such as `["engine", "d2", "row"]`.
type Module = Vec<String>;

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The code of every file but the root, without its comments and tests.
fn modules() -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let module = |path: PathBuf| {
        let relative = path.strip_prefix(&root).unwrap().with_extension("");
        let parts = relative.iter().map(|part| part.to_str().unwrap().to_owned());
        let text = fs::read_to_string(&path).unwrap().replace('\r', "");
        let code = text.split("\nmod tests {").next().unwrap();
        let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
        (parts.filter(|part| part != "mod").collect(), lines.collect::<Vec<_>>().join("\n"))
    };
    let is_code =
        |(module, _): &(Module, String)| !["lib", "tests"].contains(&&**module.last().unwrap());
    sources(&root).into_iter().map(module).filter(is_code).collect()
}

/// The files that a file names. A name at a module's front counts as its `mod.rs`, which in turn
/// counts as naming every file that it declares.
fn imports(module: &Module, all: &BTreeMap<Module, String>) -> BTreeSet<Module> {
    let code = all[module].replace("$crate::", "");
    let mut found: BTreeSet<Module> =
        all.keys().filter(|other| other[..other.len() - 1] == module[..]).cloned().collect();
    for (start, base) in [("crate::", &[][..]), ("super::", &module[..module.len() - 1])] {
        for (at, _) in code.match_indices(start) {
            let rest = &code[at + start.len()..];
            let is_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
            let path = &rest[..rest.find(|c| !is_path(c)).unwrap_or(rest.len())];
            let group = rest[path.len()..].strip_prefix('{').and_then(|r| r.split('}').next());
            for name in group
                .unwrap_or("")
                .split(',')
                .filter(|name| group.is_none() || !name.trim().is_empty())
            {
                let named = format!("{path}{}", name.trim());
                let mut full: Module = base.to_vec();
                full.extend(named.split("::").map(str::to_owned));
                let file = (1..=full.len()).rev().find(|&end| all.contains_key(&full[..end]));
                found.insert(
                    full[..file
                        .unwrap_or_else(|| panic!("{module:?} imports {named} from the root"))]
                        .to_vec(),
                );
            }
        }
    }
    found.remove(module);
    found
}

#[test]
fn modules_import_only_those_before_them() {
    let all = modules();
    let level =
        |module: &Module| ORDER.iter().position(|line| line.contains(&&*module[0])).unwrap();
    for module in all.keys() {
        for other in imports(module, &all).iter().filter(|other| other[0] != module[0]) {
            assert!(level(other) < level(module), "{module:?} imports {other:?}");
            assert_eq!(other.len(), 1, "{module:?} reaches past the front, to {other:?}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let all = modules();
    let mut left: BTreeMap<_, _> = all.keys().map(|m| (m.clone(), imports(m, &all))).collect();
    assert!(left.values().map(BTreeSet::len).sum::<usize>() > 2 * all.len());
    while !left.is_empty() {
        let waiting: BTreeSet<Module> = left.keys().cloned().collect();
        left.retain(|_, needs| !needs.is_disjoint(&waiting));
        assert!(left.len() < waiting.len(), "a circle lies among {waiting:?}");
    }
}
