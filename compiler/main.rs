use clap::Parser;

/// The passes allocate for nearly every op, and this is much quicker at it than the C library.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    bfxc::run(bfxc::Options::parse())
}
