//! `extract huff explain`: shows the Huffman code of each byte, as a table, as JSON or as a tree.

use std::cmp::Reverse;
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

/// What `--json` prints. A dictionary alone has no data, so its counts and sizes are `None`.
#[derive(Serialize)]
struct Report {
    kind: InputKind,
    /// The number of plain bytes.
    size: Option<usize>,
    /// The entropy of the plain bytes, in bits a byte.
    entropy: Option<f64>,
    /// The length of the stream with the tree that is shown. It is `None` if a byte has no code.
    bits: Option<u64>,
    /// The length of the stream with the best possible tree.
    optimal_bits: Option<u64>,
    symbols: Vec<Symbol>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum InputKind {
    Plain,
    Huff,
    Dictionary,
}

/// A byte value, with how often it occurs and its code as a string of `0` and `1`.
#[derive(Serialize)]
struct Symbol {
    byte: u8,
    count: Option<u64>,
    code: Option<String>,
}

/// What the input file holds: a dictionary, plain data, or both.
struct Input {
    kind: InputKind,
    dictionary: Option<Dictionary>,
    data: Option<Vec<u8>>,
}

pub fn run(args: &Args) -> Result<()> {
    let (name, bytes) = read_input(&args.input)?;
    let given_dictionary = args.tree.dictionary()?;
    let input = if HuffFile::has_signature(&bytes) {
        let file = HuffFile::from_bytes(&bytes).with_context(|| name.clone())?;
        Input { kind: InputKind::Huff, dictionary: Some(file.dictionary), data: Some(file.data) }
    } else if given_dictionary.is_none()
        && let Ok(dictionary) = Dictionary::from_bytes_in(&bytes, args.tree.layout())
        && has_several_codes(&dictionary)
    {
        Input { kind: InputKind::Dictionary, dictionary: Some(dictionary), data: None }
    } else {
        Input { kind: InputKind::Plain, dictionary: None, data: Some(bytes) }
    };

    let report = explain(&input, given_dictionary.as_ref());
    if args.json {
        ui::print_json(&report)
    } else if args.dot {
        ui::print(&to_dot(&report.symbols))
    } else {
        ui::print(&to_text(&name, &report))
    }
}

/// Tells a real dictionary from zeros and other flat data, which parse as a tree of one byte.
fn has_several_codes(dictionary: &Dictionary) -> bool {
    (0..=255).filter_map(|byte| dictionary.code(byte)).count() > 1
}

/// Builds the report. It shows the tree from `--dict`, or else the input's, or else the optimal one.
fn explain(input: &Input, given_dictionary: Option<&Dictionary>) -> Report {
    let known_dictionary = given_dictionary.or(input.dictionary.as_ref());
    let mut report = Report {
        kind: input.kind,
        size: None,
        entropy: None,
        bits: None,
        optimal_bits: None,
        symbols: Vec::new(),
    };
    let Some(data) = &input.data else {
        if let Some(dictionary) = known_dictionary {
            report.symbols = list_symbols(dictionary, None);
        }
        return report;
    };

    let counts = Frequencies::of(data);
    let optimal = Dictionary::optimal(&counts);
    let dictionary = known_dictionary.unwrap_or(&optimal);
    report.size = Some(data.len());
    report.entropy = Some(counts.entropy());
    report.bits = dictionary.bit_len(&counts);
    report.optimal_bits = optimal.bit_len(&counts);
    // The optimal tree of an empty file has codes only because a tree cannot be empty.
    if !data.is_empty() || known_dictionary.is_some() {
        report.symbols = list_symbols(dictionary, Some(&counts));
    }
    report
}

/// Lists the bytes that occur or have a code. The commonest come first, and then the shortest codes.
fn list_symbols(dictionary: &Dictionary, counts: Option<&Frequencies>) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for byte in 0..=255 {
        let count = counts.map(|counts| counts.count(byte));
        let code = dictionary.code(byte).map(ToString::to_string);
        if code.is_some() || count.is_some_and(|count| count > 0) {
            symbols.push(Symbol { byte, count, code });
        }
    }
    symbols.sort_by_key(|symbol| (Reverse(symbol.count), symbol.code.as_ref().map(String::len)));
    symbols
}

/// Writes a byte in hexadecimal, with its character if that can be printed.
fn byte_label(byte: u8) -> String {
    if matches!(byte, b' '..=b'~') {
        format!("{byte:02X} '{}'", char::from(byte))
    } else {
        format!("{byte:02X}")
    }
}

/// Writes the report for people. `name` is that of the input file.
fn to_text(name: &str, report: &Report) -> String {
    let size = words::count(report.size.unwrap_or(0), "byte");
    let mut text = match report.kind {
        InputKind::Huff => format!("{name}: a HUFF file, {size} decoded\n"),
        InputKind::Plain => format!("{name}: a plain file of {size}\n"),
        InputKind::Dictionary => {
            format!("{name}: a dictionary with {}\n", words::count(report.symbols.len(), "code"))
        }
    };
    if let Some(entropy) = report.entropy {
        text += &format!("entropy       {entropy:.3} bits a byte\n");
        text += &format!("this tree     {}\n", describe_stream_length(report.bits));
        text += &format!("optimal tree  {}\n", describe_stream_length(report.optimal_bits));
    }

    text += "\nbyte         count  bits  code\n";
    for symbol in &report.symbols {
        let count = match symbol.count {
            Some(count) => figure(count as usize),
            None => "-".into(),
        };
        let (bits, code) = match &symbol.code {
            Some(code) => (code.len(), code.as_str()),
            None => (0, "none"),
        };
        text += &format!("{:6}  {count:>10}  {bits:4}  {code}\n", byte_label(symbol.byte));
    }
    text
}

fn describe_stream_length(bits: Option<u64>) -> String {
    let Some(bits) = bits else { return "none, since a byte has no code".into() };
    let bytes = words::count(bits.div_ceil(8) as usize, "byte");
    format!("{} bits ({bytes})", figure(bits as usize))
}

/// Writes the tree for Graphviz. A node is called `n`, followed by the bits that lead to it.
fn to_dot(symbols: &[Symbol]) -> String {
    let mut dot = String::from(
        "digraph huffman {\n  ordering=out;\n  node [shape=point];\n  edge [arrowhead=none];\n  \
         n;\n",
    );
    let mut node_paths = BTreeSet::new();
    for symbol in symbols {
        let Some(code) = &symbol.code else { continue };
        let mut label = escape_for_dot(&byte_label(symbol.byte));
        if let Some(count) = symbol.count {
            label += &format!("\\n{count}");
        }
        dot += &format!("  n{code} [shape=box, label=\"{label}\"];\n");
        node_paths.extend((1..=code.len()).map(|len| &code[..len]));
    }
    for path in node_paths {
        let (parent, bit) = path.split_at(path.len() - 1);
        dot += &format!("  n{parent} -> n{path} [label=\"{bit}\"];\n");
    }
    dot + "}"
}

fn escape_for_dot(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
