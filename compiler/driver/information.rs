//! The options that print something and compile nothing.

use super::options::{Options, man_page};
use super::running::emulator;
use crate::target::{TARGETS, Target};
use crate::toolchain::{HEADER, missing_tool};
use clap::CommandFactory;

pub fn information(options: &Options) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    if options.list_targets {
        text.extend(TARGETS.iter().flat_map(|target| describe(target).into_bytes()));
    } else if options.print_header {
        text.extend(HEADER.bytes());
    } else if let Some(shell) = options.completions {
        clap_complete::generate(shell, &mut Options::command(), "bfxc", &mut text);
    } else if options.man {
        man_page(Options::command(), &mut text).expect("writing to memory succeeds");
    } else {
        return None;
    }
    Some(text)
}

fn describe(target: &Target) -> String {
    let ability = match (missing_tool(target), emulator(target), target.emulator) {
        (Some(missing), ..) => format!("cannot link: {} ({})", missing.message, missing.hint.unwrap_or_default()),
        (None, Ok(None), _) => "links, and runs on this machine".to_owned(),
        (None, Ok(_), Some((program, _))) => format!("links, and runs with {program}"),
        (None, Err(_), Some((_, package))) => format!("links; running needs the package {package}"),
        (None, _, None) => "links".to_owned(),
    };
    format!("{:<31}{ability}\n", target.name)
}
