//! Random bytes give a program or a diagnostic, never a panic. `fuzz/` does the same with coverage.

use proptest::prelude::*;

#[test]
fn any_bytes_compile_or_get_a_diagnostic() {
    let symbols =
        b"+-<>[].,(){}@$'\\^v!#%&*;:?=_~qxXwnmMlLcr019A \n\r\xff\xfe\xef\xbb\xbf\xc3\x97u8 int(void, str)".to_vec();
    let bytes = prop::collection::vec(prop_oneof![8 => prop::sample::select(symbols), 1 => any::<u8>()], 0..48);
    let result = super::properties::runner(20_000).run(&(any::<u8>(), bytes), |(choice, bytes)| {
        crate::fuzzing::compile_anything(&[&[choice], &bytes[..]].concat());
        Ok(())
    });
    result.unwrap();
}
