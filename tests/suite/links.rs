//! The links of the README, `docs/` and the manual lead somewhere: in the repository, in the
//! package and in rustdoc.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn markdown_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| if path.is_dir() { markdown_under(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .collect()
}

/// What a Markdown text links to, and what can be linked to in it.
#[derive(Default)]
struct Page {
    /// Each `target` of `[text](target)`.
    inline: Vec<String>,
    /// Each `label` of `[text][label]`.
    labels: Vec<String>,
    /// Each `[label]: target`.
    definitions: Vec<(String, String)>,
    anchors: Vec<String>,
}

impl Page {
    fn parse(text: &str) -> Self {
        let (mut page, mut in_code) = (Self::default(), false);
        let mut prose = String::new();
        for line in text.lines() {
            if line.trim_start().starts_with("```") {
                in_code = !in_code;
            } else if !in_code {
                if line.starts_with('#') {
                    page.anchors.push(anchor(line));
                }
                let definition = line.strip_prefix('[').and_then(|rest| rest.split_once("]: "));
                page.definitions.extend(definition.map(|(label, to)| (label.into(), to.into())));
                prose.extend([line, "\n"]);
            }
        }
        let prose: String = prose.split('`').step_by(2).collect();
        let between = |open: &str, close: char| {
            let found = prose.split(open).skip(1).filter_map(|rest| rest.split_once(close));
            found.map(|(inside, _)| inside.to_owned()).collect()
        };
        Self { inline: between("](", ')'), labels: between("][", ']'), ..page }
    }

    /// The targets that are not on the web.
    fn targets(&self) -> impl Iterator<Item = &String> {
        let defined = self.definitions.iter().map(|(_, target)| target);
        self.inline.iter().chain(defined).filter(|target| !target.contains("://"))
    }
}

/// The anchor that GitHub and rustdoc give a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|c| c.is_alphanumeric() || matches!(c, '-' | '_')).collect()
}

/// The dead links of `text`, if it were the file `path`.
fn dead_links(path: &Path, text: &str) -> Vec<String> {
    let page = Page::parse(text);
    let is_alive = |target: &str| {
        let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
        let linked = path.with_file_name(file);
        match (file, anchor) {
            ("", _) => page.anchors.iter().any(|known| known == anchor),
            (_, "") => linked.exists(),
            _ => linked.is_file() && Page::parse(&read(&linked)).anchors.contains(&anchor.into()),
        }
    };
    let is_defined = |label: &str| page.definitions.iter().any(|(known, _)| known == label);
    let undefined = page.labels.iter().filter(|label| !is_defined(label));
    page.targets().filter(|target| !is_alive(target)).chain(undefined).cloned().collect()
}

#[test]
fn the_check_finds_dead_files_anchors_and_labels() {
    let text = "# A `title`: here\n\
        [ok](#a-title-here) [ok](README.md#limits) [ok][known] `[code](x)`\n\
        [no](gone.md) [no](#gone) [no](README.md#gone) [no][unknown]\n\
        ```\n[code](y)\n```\n\
        [known]: README.md\n\
        [stale]: moved.md\n";
    let dead = dead_links(&repository().join("page.md"), text);
    assert_eq!(dead, ["gone.md", "#gone", "README.md#gone", "moved.md", "unknown"]);
}

#[test]
fn no_link_is_dead_in_the_repository() {
    let mut paths = markdown_under(&repository().join("docs"));
    paths.extend(["README.md", "examples/axum-api/README.md"].map(|path| repository().join(path)));
    for path in paths {
        assert_eq!(dead_links(&path, &read(&path)), [""; 0], "in {}", path.display());
    }
}

/// The package holds `patch-core/`, with a copy of the README and of `docs/`.
#[test]
fn no_link_leaves_the_package() {
    let readme = read(&repository().join("README.md"));
    assert_eq!(dead_links(&repository().join("patch-core/README.md"), &readme), [""; 0]);

    let docs = repository().join("docs").canonicalize().unwrap();
    for path in markdown_under(&docs) {
        for target in Page::parse(&read(&path)).targets() {
            let file = target.split('#').next().unwrap();
            let linked = path.parent().unwrap().join(file).canonicalize().unwrap();
            let is_packaged =
                linked.starts_with(&docs) || linked == docs.with_file_name("README.md");
            assert!(is_packaged, "{target} in {} is not in the package", path.display());
        }
    }
}

/// Rustdoc has no files to link to, and `manual.rs` redirects only the labels that name a page.
#[test]
fn the_manual_links_in_a_way_that_rustdoc_can_follow() {
    for path in markdown_under(&repository().join("docs/manual")) {
        let page = Page::parse(&read(&path));
        for (label, target) in &page.definitions {
            let is_page = *target == format!("{label}.md") && label != "README";
            let is_followed = is_page || target.contains("://");
            assert!(is_followed, "[{label}] in {} must name a page", path.display());
        }
        for target in &page.inline {
            let is_followed = target.starts_with('#') || target.contains("://");
            assert!(is_followed, "write ({target}) in {} as [text][page]", path.display());
        }
    }
}

#[test]
fn every_page_is_in_the_contents_in_rustdoc_and_in_the_doctests() {
    let manual = repository().join("docs/manual");
    let name = |path: &PathBuf| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let mut pages: BTreeSet<String> = markdown_under(&manual).iter().map(name).collect();
    pages.remove("README");

    let contents = Page::parse(&read(&manual.join("README.md"))).labels;
    assert_eq!(BTreeSet::from_iter(contents), pages, "in the manual's README.md");
    let listed = |source: &str| -> BTreeSet<String> {
        let text = read(&repository().join(source));
        let (list, _) = text.split_once("pages! {").unwrap().1.split_once('}').unwrap();
        list.split_whitespace().map(String::from).collect()
    };
    assert_eq!(listed("patch-core/src/manual.rs"), pages, "in rustdoc");
    // The examples that need an ORM are run by the package that builds it.
    let doctested = &listed("tests/src/lib.rs") | &listed("tests/stacks/src/lib.rs");
    assert_eq!(doctested, pages, "in the doctests");
}
