use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context, Result};
use huff_core::{Dictionary, Frequencies};
use idformats::HuffFile;
use serde::Serialize;

use super::input::{TreeArgs, read_input};
use crate::words::figure;
use crate::{ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// A plain file, a HUFF file or a dictionary, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print the tree for Graphviz
    #[arg(long, conflicts_with = "json")]
    dot: bool,
    #[command(flatten)]
    tree: TreeArgs,
}

/// A dictionary alone has no data, so it has no counts and sizes.
#[derive(Serialize)]
struct Report {
    kind: &'static str,
    size: Option<usize>,
    /// Bits a byte.
    entropy: Option<f64>,
    /// The stream under this tree. Also `None` if a byte has no code.
    bits: Option<u64>,
    optimal_bits: Option<u64>,
    symbols: Vec<Symbol>,
}

#[derive(Serialize)]
struct Symbol {
    byte: u8,
    count: Option<u64>,
    code: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let (name, bytes) = read_input(&args.input)?;
    let given = args.tree.dictionary()?;
    // Zeros and other flat data pass for a tree of one byte.
    let has_branches =
        |dictionary: &Dictionary| (0..=255).filter_map(|byte| dictionary.code(byte)).count() > 1;
    let (kind, own, data) = match Dictionary::from_bytes_in(&bytes, args.tree.layout()) {
        _ if HuffFile::has_signature(&bytes) => {
            let file = HuffFile::from_bytes(&bytes).with_context(|| name.clone())?;
            ("huff", Some(file.dictionary), Some(file.data))
        }
        Ok(dictionary) if given.is_none() && has_branches(&dictionary) => {
            ("dictionary", Some(dictionary), None)
        }
        _ => ("plain", None, Some(bytes)),
    };
    let counts = data.as_deref().map(Frequencies::of);
    let optimal = Dictionary::optimal(&counts.clone().unwrap_or_default());
    let is_empty = given.is_none() && own.is_none() && data.as_ref().is_some_and(Vec::is_empty);
    let dictionary = given.or(own).unwrap_or_else(|| optimal.clone());

    let symbol = |byte| Symbol {
        byte,
        count: counts.as_ref().map(|c| c.count(byte)),
        code: dictionary.code(byte).map(ToString::to_string),
    };
    let mut symbols: Vec<Symbol> = (0..=255)
        .map(symbol)
        .filter(|s| !is_empty && (s.code.is_some() || s.count > Some(0)))
        .collect();
    symbols.sort_by_key(|s| (std::cmp::Reverse(s.count), s.code.as_ref().map(String::len)));
    let report = Report {
        kind,
        size: data.as_ref().map(Vec::len),
        entropy: counts.as_ref().map(Frequencies::entropy),
        bits: counts.as_ref().and_then(|counts| dictionary.bit_len(counts)),
        optimal_bits: counts.as_ref().and_then(|counts| optimal.bit_len(counts)),
        symbols,
    };
    match (args.json, args.dot) {
        (true, _) => ui::print_json(&report),
        (_, true) => ui::print(&to_dot(&report.symbols)),
        _ => ui::print(&to_text(&name, &report)),
    }
}

fn label(byte: u8) -> String {
    if matches!(byte, b' '..=b'~') {
        format!("{byte:02X} '{}'", char::from(byte))
    } else {
        format!("{byte:02X}")
    }
}

fn to_text(name: &str, report: &Report) -> String {
    let mut text = match (report.kind, report.size) {
        ("huff", Some(size)) => {
            format!("{name}: a HUFF file, {} decoded\n", words::count(size, "byte"))
        }
        (_, Some(size)) => format!("{name}: a plain file of {}\n", words::count(size, "byte")),
        _ => format!("{name}: a dictionary with {}\n", words::count(report.symbols.len(), "code")),
    };
    if let Some(entropy) = report.entropy {
        let size = |bits: Option<u64>| match bits {
            Some(bits) => format!(
                "{} bits ({})",
                figure(bits as usize),
                words::count(bits.div_ceil(8) as usize, "byte")
            ),
            None => "none, since a byte has no code".into(),
        };
        text += &format!("entropy       {entropy:.3} bits a byte\n");
        text += &format!(
            "this tree     {}\noptimal tree  {}\n",
            size(report.bits),
            size(report.optimal_bits)
        );
    }
    text += "\nbyte         count  bits  code\n";
    for symbol in &report.symbols {
        let count = symbol.count.map_or("-".into(), |count| figure(count as usize));
        let (len, code) =
            symbol.code.as_ref().map_or((0, "none"), |code| (code.len(), code.as_str()));
        text += &format!("{:6}  {count:>10}  {len:4}  {code}\n", label(symbol.byte));
    }
    text
}

/// A node is named after the path to it.
fn to_dot(symbols: &[Symbol]) -> String {
    let mut dot = String::from(
        "digraph huffman {\n  ordering=out;\n  node [shape=point];\n  edge [arrowhead=none];\n  \
         n;\n",
    );
    let mut paths = BTreeSet::new();
    for symbol in symbols {
        let Some(code) = &symbol.code else { continue };
        let count = symbol.count.map(|count| format!("\\n{count}")).unwrap_or_default();
        let text =
            label(symbol.byte).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        dot += &format!("  n{code} [shape=box, label=\"{text}{count}\"];\n");
        paths.extend((1..=code.len()).map(|len| &code[..len]));
    }
    for path in paths {
        let (parent, bit) = path.split_at(path.len() - 1);
        dot += &format!("  n{parent} -> n{path} [label=\"{bit}\"];\n");
    }
    dot + "}"
}
