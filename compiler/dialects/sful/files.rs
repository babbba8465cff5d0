//! Finds and parses every file of an SFUL program: the prelude, the main file and its includes.

use super::syntax::{Command, Event, Include, Module, Node, Procedure, parse_file};
use crate::diagnostics::{Diagnostic, Findings, Result};
use crate::dialects::Language;
use crate::dialects::nest::{DEEPEST_NESTING, too_deep};
use crate::source::{BUNDLED, Legacy, MAX_SOURCE_SIZE, Sources, Span};
use std::collections::{HashMap, VecDeque};
use std::path::{Component, Path, PathBuf};

pub const GUESSED_ENCODING: &str = "this file is not valid UTF-8, so it was read as Windows-1252; save it as UTF-8";

const PRELUDE: &str = "lib/mem.sful";
pub const LIBRARY: [(&str, &str); 3] = [
    (PRELUDE, include_str!("lib/mem.sful")),
    ("lib/math.sful", include_str!("lib/math.sful")),
    ("lib/compare.sful", include_str!("lib/compare.sful")),
];

/// The bundled file that defines the name.
pub fn library_file_of(name: char) -> Option<&'static str> {
    LIBRARY.iter().find(|(_, text)| text.contains(&format!("@{name}{{"))).map(|(path, _)| *path)
}

/// The compiler's core reads files only through this.
pub trait FileSystem {
    /// If there is such a file: a path that is the same for all paths that lead to it.
    fn identify(&self, path: &Path) -> Option<PathBuf>;
    fn read(&self, path: &Path) -> Result<Vec<u8>>;
}

/// For a source that can include only the bundled library.
pub struct NoFiles;

impl FileSystem for NoFiles {
    fn identify(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>> {
        Err(Diagnostic::io("read", path, &std::io::ErrorKind::NotFound.into()))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    OnDisk(PathBuf),
    Bundled(usize),
}

#[derive(Clone, Copy)]
struct Loaded {
    file: usize,
    procedure: usize,
}

struct Pending {
    file: usize,
    procedure: usize,
    /// Where its own includes are looked for first.
    folder: PathBuf,
    depth: usize,
}

struct Loader<'a> {
    language: &'a Language,
    files: &'a dyn FileSystem,
    sources: &'a mut Sources,
    module: Module,
    loaded: HashMap<Identity, Loaded>,
    pending: VecDeque<Pending>,
    total_size: usize,
}

fn folder_of(path: &Path) -> PathBuf {
    path.parent().map(Path::to_owned).unwrap_or_default()
}

fn without_dots(path: &Path) -> PathBuf {
    path.components().filter(|&part| part != Component::CurDir).collect()
}

pub fn load(
    path: &Path,
    language: &Language,
    files: &dyn FileSystem,
    sources: &mut Sources,
    findings: &mut Findings,
) -> Result<Module> {
    let (start, total_size) = (sources.files[0].span(0), sources.files[0].text.len());
    let main = Pending { file: 0, procedure: 0, folder: folder_of(path), depth: 0 };
    let mut loader = Loader {
        language,
        files,
        sources,
        module: Module::default(),
        loaded: HashMap::new(),
        pending: VecDeque::new(),
        total_size,
    };
    loader.module.procedures.push(Procedure::default());
    if language.has_prelude {
        let procedure = loader.load_once(Identity::Bundled(0), Path::new(PRELUDE), &main, start)?.procedure;
        loader.module.includes.push(Include { name: PRELUDE.to_owned(), span: start, procedure });
        loader.module.procedures[0].events.push(Event::Include { include: 0, is_certain: true });
        loader.module.procedures[0].body.push(Node { command: Command::Prelude(procedure), span: start });
    }
    loader.pending.push_front(main);
    while let Some(includer) = loader.pending.pop_front() {
        for include in
            parse_file(&loader.sources.files[includer.file], includer.procedure, &mut loader.module, findings)?
        {
            let (identity, path) = match loader.find(&loader.module.includes[include], &includer) {
                Ok(found) => found,
                Err(missing) => {
                    findings.error(missing)?;
                    continue;
                }
            };
            let span = loader.module.includes[include].span;
            let Loaded { file, procedure } = loader.load_once(identity, &path, &includer, span)?;
            loader.module.includes[include].procedure = procedure;
            findings.note(|reading| reading.includes.push((span, file)));
        }
    }
    findings.stop_at_errors()?;
    Ok(loader.module)
}

impl Loader<'_> {
    fn find(&self, include: &Include, includer: &Pending) -> Result<(Identity, PathBuf)> {
        let name = Path::new(&include.name);
        let folders = [&includer.folder, Path::new("")]
            .into_iter()
            .chain(self.language.include_folders.iter().map(PathBuf::as_path));
        let mut paths = folders.map(|folder| without_dots(&folder.join(name)));
        let bundled = || {
            let index = LIBRARY.iter().position(|(path, _)| Path::new(path) == without_dots(name))?;
            Some((Identity::Bundled(index), without_dots(name)))
        };
        let on_disk = paths.find_map(|path| Some((Identity::OnDisk(self.files.identify(&path)?), path)));
        on_disk.or_else(bundled).ok_or_else(|| {
            let shown: String = include.name.chars().take(200).collect();
            Diagnostic::error(format!("cannot find the file `{shown}`"))
                .at(include.span)
                .hint("it is not beside this file, in the working directory or bundled; add its folder with -I")
        })
    }

    /// Reads the file if it is new, and queues it for parsing.
    fn load_once(&mut self, identity: Identity, path: &Path, includer: &Pending, span: Span) -> Result<Loaded> {
        if let Some(&loaded) = self.loaded.get(&identity) {
            return Ok(loaded);
        }
        if includer.depth == DEEPEST_NESTING {
            return Err(too_deep(span));
        }
        let (name, bytes, folder) = match identity {
            Identity::Bundled(index) => {
                (format!("{BUNDLED}{}", LIBRARY[index].0), LIBRARY[index].1.into(), includer.folder.clone())
            }
            Identity::OnDisk(_) => {
                let bytes = self.files.read(path).map_err(|error| error.at(span))?;
                self.total_size += bytes.len();
                (path.display().to_string(), bytes, folder_of(path))
            }
        };
        if self.total_size > MAX_SOURCE_SIZE {
            return Err(Diagnostic::error("with this file, the source is larger than 64 MiB")
                .at(span)
                .hint("this is a limit of bfxc"));
        }
        let (file, procedure) = (self.sources.add(name, &bytes, Legacy::Windows1252), self.module.procedures.len());
        self.module.procedures.push(Procedure { name: self.sources.files[file].name.clone(), ..Procedure::default() });
        self.sources.files[file].is_bundled = matches!(identity, Identity::Bundled(_));
        self.loaded.insert(identity, Loaded { file, procedure });
        self.pending.push_back(Pending { file, procedure, folder, depth: includer.depth + 1 });
        Ok(Loaded { file, procedure })
    }
}
