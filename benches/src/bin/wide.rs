//! One wide struct: how its debug build and its `from_patch` grow with the number of fields.

use patch_benches::{median, print_header, subject::Subject};

const SIZES: [usize; 3] = [100, 300, 1000];
const ROUNDS: usize = 3;

/// A `#[serde(default)]` struct of optional fields, nested in another.
fn models(derives: &str, nested: &str, size: usize, more: &str) -> String {
    let types = ["String", "u32", "bool"].iter().cycle();
    let fields: Vec<_> =
        types.zip(0..size).map(|(ty, n)| format!("field_{n}: Option<{ty}>,")).collect();
    format!(
        "#[derive({derives}, Default)] #[serde(default)] struct Wide {{ {} {more} }}
         #[derive({derives}, Default)] struct Root {{ {nested} wide: Option<Wide> }}",
        fields.concat()
    )
}

const BODY: &str = r##"r#"{"wide":{"field_1":7}}"#"##;

/// Reads, applies, diffs, composes and writes, on a thread with the usual 2 MiB of stack.
fn ours(size: usize, more: &str) -> String {
    let models = models("Partial", "#[partial(nested)]", size, more);
    format!(
        "use patch_core::{{Diff, Partial}}; {models}
         fn main() {{ std::thread::spawn(|| {{
             let mut root = Root::default();
             root.apply(serde_json::from_str({BODY}).unwrap()).unwrap();
             let patch = Root::default().diff(&root).unwrap().then(RootPatch::default()).unwrap();
             print!(\"{{}}\", serde_json::to_value(&patch).unwrap()[\"wide\"][\"field_1\"]);
         }}).join().unwrap() }}"
    )
}

/// Reads and writes the model.
fn serdes(size: usize, more: &str) -> String {
    let models = models("serde::Serialize, serde::Deserialize", "", size, more);
    format!(
        "{models} fn main() {{
             let root: Root = serde_json::from_str({BODY}).unwrap();
             print!(\"{{}}\", serde_json::to_value(&root).unwrap()[\"wide\"][\"field_1\"]);
         }}"
    )
}

/// Prints the median microseconds of `from_patch`, for fields whose type the derive does not know.
fn from_patch(size: usize) -> String {
    let fields: Vec<_> = (0..size).map(|n| format!("field_{n}: Id,")).collect();
    format!(
        "#[derive(serde::Deserialize, Clone)] struct Id(u32);
         #[derive(patch_core::Partial)] struct Wide {{ {} }}
         fn main() {{
             let body: serde_json::Value = (0..{size}).map(|n| (format!(\"field_{{n}}\"), n)).collect();
             let patch: WidePatch = serde_json::from_value(body).unwrap();
             let mut times: Vec<_> = (0..101).map(|_| {{
                 let (patch, start) = (patch.clone(), std::time::Instant::now());
                 assert_eq!(<Wide as patch_core::Partial>::from_patch(patch).unwrap().field_7.0, 7);
                 start.elapsed()
             }}).collect();
             times.sort();
             print!(\"{{:.1}}\", times[50].as_secs_f64() * 1e6);
         }}",
        fields.concat()
    )
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let dependencies = Subject::patch_core() + "\nserde = { version = '1', features = ['derive'] }";
    let subject = Subject::new(scratch.path().into(), &dependencies);
    let build = |source: &str| {
        subject.write(source);
        let seconds = subject.cargo("build").0;
        assert_eq!(subject.cargo("run").1, "7");
        seconds
    };
    build(&ours(2, ""));

    print_header(&["debug build (s)", "fields", "patch-core", "serde's derives", "÷ serde"]);
    let map = "#[serde(flatten)] rest: std::collections::BTreeMap<String, String>";
    for (name, more) in [("optional fields", ""), ("with a flattened map", map)] {
        for size in SIZES {
            let (own, peer) =
                (0..ROUNDS).map(|_| (build(&ours(size, more)), build(&serdes(size, more)))).unzip();
            let (own, peer) = (median(own), median(peer));
            println!("| {name} | {size} | {own:.2} | {peer:.2} | {:.2} |", own / peer);
        }
    }

    println!();
    print_header(&["fields", "`from_patch` in a debug build (µs)", "that build (s)"]);
    for size in SIZES {
        subject.write(&from_patch(size));
        let seconds = subject.cargo("build").0;
        println!("| {size} | {} | {seconds:.2} |", subject.cargo("run").1);
    }
}
