use super::*;

fn source(text: &str) -> Source<'_> {
    Source { name: "test.h", text: text.as_bytes(), version: None, enum_prefix: None }
}

fn values(text: &str, names: &[&str]) -> Vec<Option<i64>> {
    let header = source(text).parse().unwrap();
    names.iter().map(|name| header.value(name).unwrap()).collect()
}

/// Adds the name `NEW` at `place`, and asks for these values.
fn updated(text: &str, place: Place, values: &[(&str, i64)]) -> String {
    let update = Update {
        insertions: vec![Insertion { place, names: vec!["NEW".into()] }],
        values: values.iter().map(|&(name, value)| (name.into(), value)).collect(),
    };
    let header = source(text).parse().unwrap();
    String::from_utf8(update.apply(source(text), &header).unwrap()).unwrap()
}

#[test]
fn values_follow_macros_conditions_and_precedence() {
    let text = "\
        #define FIRST (1 + 2 * 0x2) /* 5, and\n not 6 */\n\
        #define MARK(name) name##_START, name##_DUMMY = name##_START - 1,\n\
        enum { A = FIRST, \\\n MARK(L) B, // C,\n\
        #if defined(FIRST) && !defined OTHER && FIRST > 4\n D,\n\
        #elif 1\n E,\n#else\n F,\n#endif\n G = 010 - 2 - 1 };\n\
        #define LATE (G << 1)\n\x1A junk /*";
    let names = ["A", "L_START", "B", "C", "D", "E", "F", "G", "LATE"];
    let expected = [Some(5), Some(6), Some(6), None, Some(7), None, None, Some(5), Some(10)];
    assert_eq!(values(text, &names), expected);
}

#[test]
fn each_fault_names_its_line() {
    let doubling: String = (0..30).map(|n| format!("#define M{n} M{0} M{0}\n", n + 1)).collect();
    let cases = [
        ("enum {\nA\nB };", "line 2: A is followed by B"),
        ("enum {\nA,\n, B };", "line 3: a name should stand"),
        ("enum {\nA = B };", "line 2: B has no value"),
        ("enum {\nA = 1 / 0 };", "line 2: the value is too large"),
        ("enum {\nA = (1 };", "line 2: a bracket is never closed"),
        ("enum { A,\nA };", "line 2: A is named twice"),
        ("\nenum { A,", "line 2: this enum is never closed"),
        ("\n/* open", "line 2: the comment"),
        ("\n#ifdef A\n#else\n", "line 2: this #if is never closed"),
        ("\n#endif", "line 2: #endif has no #if"),
        ("\n#defin A 1", "line 2: C has no #defin"),
        ("#define A A\nenum { B = A };", "line 2: A has no value"),
        ("#define L(a, b) a, b,\nenum { L(A) };", "line 2: L takes 2 arguments"),
        (&format!("{doubling}enum {{ M0 }};"), "line 31: the macros make too much"),
        (&format!("#if {}1", "(".repeat(5000)), "line 1: the expression has too many"),
    ];
    for (text, expected) in cases {
        let error = source(text).parse().unwrap_err().to_string();
        assert!(error.starts_with(&format!("test.h: {expected}")), "{error}");
    }
}

#[test]
fn lines_that_end_with_a_carriage_return_alone_are_named_as_the_fault() {
    for text in ["// Graphics\r#define A 1\r", "// Graphics\r#define A 1\r\n"] {
        let error = source(text).parse().unwrap_err().to_string();
        assert!(error.starts_with("test.h: its lines end with a carriage return"), "{error}");
    }
    assert_eq!(values("#define A 1\r", &["A"]), [Some(1)]);
    assert_eq!(values("#define A 1\r\r\n#define B 2\r\r\n", &["B"]), [Some(2)]);
}

#[test]
fn a_name_goes_into_a_line_that_holds_more() {
    let after = updated("enum { A, B };", Place::After("B".into()), &[("NEW", 2)]);
    assert_eq!(after, "enum { A, B, NEW, };");
    let before = updated("enum { A, END };", Place::Before("END".into()), &[("END", 2)]);
    assert_eq!(before, "enum { A, NEW, END };");
}

#[test]
fn a_value_that_does_not_follow_is_adjusted_where_it_goes_wrong() {
    let text = "#define COUNT (1+1)\n#define TOTAL (COUNT+5)\n#define BY_NAME (B+1)\n\
        enum {\n\tA,\n\tB,\n\t_GAP=6,\n\tC\n};";
    let values = [("COUNT", 3), ("TOTAL", 8), ("BY_NAME", 3), ("NEW", 2), ("C", 8)];
    assert_eq!(
        updated(text, Place::After("B".into()), &values),
        "#define COUNT ((1+1) + 1)\n#define TOTAL (COUNT+5)\n#define BY_NAME (NEW+1)\n\
         enum {\n\tA,\n\tB,\n\tNEW,\n\t_GAP=6,\n\tC=8\n};"
    );
}

#[test]
fn a_header_without_an_enum_gets_another_define() {
    let text = "#define APIC 3\r\n#define TEXT 5 // help\r\n";
    assert_eq!(
        updated(text, Place::After("APIC".into()), &[("NEW", 4), ("TEXT", 6)]),
        "#define APIC 3\r\n#define NEW 4\r\n#define TEXT 6 // help\r\n"
    );
}
