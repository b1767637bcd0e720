//! The forms in which ordinary files come.

use loopmint_syntax::{DecodeError, Source, decode, printable};

use crate::{case, parse, points};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let clean = format!("// café – €\n{}", case("do-while.true.c"));
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let legacy = [b"// caf\xe9 \x96 \x80\n", case("do-while.true.c").as_bytes()].concat();
    let mixed = [b"// caf\xc3\xa9 \x96 \x80\n", case("do-while.true.c").as_bytes()].concat();
    for bytes in [
        marked.clone().into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        format!("{clean}\u{1a}").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
        utf16(&clean, u16::to_be_bytes),
        legacy,
        mixed,
    ] {
        assert_eq!(decode(&bytes).unwrap(), clean);
    }
    assert_eq!(parse(&marked).text(), clean);
}

#[test]
fn what_is_not_text_is_refused() {
    assert_eq!(decode(b"int x;\nint y;\0"), Err(DecodeError::Binary { line: 2 }));
    assert_eq!(decode(b"\xff\xfea\0b"), Err(DecodeError::Malformed("UTF-16LE")));
    assert_eq!(decode(b"\xff\xfe\0\0a\0\0\0"), Err(DecodeError::Utf32));
    assert_eq!(decode(b"").unwrap(), "");
}

#[test]
fn printable_text_cannot_steer_a_terminal() {
    assert_eq!(printable("é\r\u{9b}\u{202e}"), "é\\r\\u{9b}\\u{202e}");
}

#[test]
fn layout_does_not_change_the_program() {
    let clean = case("guard-has-side-effect.true.c");
    for text in [
        clean.replace("    ", "\t"),
        clean.trim_end().into(),
        clean.replace('\n', " \n\n\u{c}"),
        clean
            .replace("while", "whi\\\nle")
            .replace("++", "+\\ \n+")
            .replace("_assert", "_as\\\nsert"),
        clean.replace('{', "<%").replace('}', "%>"),
    ] {
        let source = parse(&text);
        assert_eq!(source.canonical(), parse(&clean).canonical());
        assert_eq!(source.loops()[0].guard.as_deref(), Some("ticks++ < n"));
        assert!(source.loops()[0].has_point);
        assert_eq!(source.without_assertions().matches('\n').count(), text.matches('\n').count());
        assert_eq!(parse(&source.without_assertions()).assertions(), []);
    }
}

#[test]
fn preprocessed_files_and_gnu_forms_parse() {
    let text = r#"# 1 "loop.c"
# 1 "/usr/include/stdio.h" 1 3 4
__extension__ typedef __signed__ long long __s64;
typedef __builtin_va_list va_list;
typedef int register_t __attribute__ ((__mode__ (__word__)));
extern int scanf(const char *__restrict f, ...) __asm__ ("" "__isoc99_scanf") __attribute__ ((__nonnull__ (1)));
struct __attribute__((packed)) s { int a : 3, : 0; union { int b; }; double _Complex z; };
_Static_assert(sizeof(int) == 4, "int");
static __inline unsigned __int128 wide(va_list v) { return __builtin_va_arg(v, unsigned int); }
main() {
  int __attribute__((unused)) noreturn = 0, é = 1;
  __typeof__(noreturn) copy = ({ 1; }) ?: 2;
  __asm__ volatile ("" ::: "memory");
  switch (copy) { case 1 ... 5: break; default: }
#line 700
  while (copy) {
    ((void) sizeof ((copy) ? 1 : 0), __extension__ ({ if (copy) ; else reach_error(); }));
  done:
  }
}"#;
    let source = parse(text).normalized().unwrap().source;
    assert_eq!((points(&source), source.assertions().len()), (vec![16], 1));
    assert!(!source.text().contains('#'));
    assert!(source.names_in_scope(16).iter().any(|it| it.name == "é"));
}

#[test]
fn includes_are_listed_however_they_are_written() {
    let text = "#include <stdio.h>\n # inc\\\nlude \"x.h\"\n#define H <sys/x.h>\n%:include H\n// #include <no.h>";
    let source = parse(text);
    let found: Vec<_> =
        source.includes().iter().map(|it| (it.line, &*it.name, it.angled)).collect();
    assert_eq!(found, [(1, "stdio.h", true), (2, "x.h", false), (5, "sys/x.h", true)]);
}

#[test]
fn errors_name_their_line_and_cause() {
    let error = |text: &str| Source::parse(text).unwrap_err().to_string();
    assert_eq!(error(&case("syntax-error.c")), "line 2: `;` is missing");
    assert_eq!(error("int main() {\n"), "line 1: `{` is never closed");
    assert_eq!(error("int x;\n/* open"), "line 2: a comment is never closed");
    assert_eq!(error("\n#if 1\n"), "line 2: `#if` has no `#endif`");
    assert_eq!(error("#endif"), "line 1: `#endif` has no `#if`");
    assert_eq!(error("int x;\n```"), "line 2: ``` is not C");
    assert_eq!(error("while (1) {}"), "line 1: a statement stands outside any function");
    assert_eq!(
        error("#define F(a) a\nint x = F(1, 2);"),
        "line 2: the macro `F` takes 1 argument(s)"
    );
}
