#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bfxc::fuzzing::compile_anything(bytes));
