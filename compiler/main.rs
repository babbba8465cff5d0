use clap::Parser;

#[path = "driver/address_space.rs"]
mod address_space;
#[path = "driver/allocator.rs"]
mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator::new();

fn main() -> std::process::ExitCode {
    bfxc::run(bfxc::Options::parse())
}
