use clap::Parser;

fn main() -> std::process::ExitCode {
    bfxc::run(bfxc::Options::parse())
}
