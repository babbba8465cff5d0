//! Runs what the README and the docs show, in a folder that has the examples.
//!
//! In a `console` block, each `$ ` line runs, and the lines after it must be what it prints. A block
//! whose first line is ```` ```c file=name.c ```` is saved under that name first.

mod support;

use support::{Folder, project};

fn with_examples() -> Folder {
    let folder = Folder::with(&[]);
    folder.sh(&format!("cp -r '{}' .", project("examples").display())).text();
    folder
}

#[test]
fn the_manual_shows_what_happens() {
    let pages =
        std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path()).chain([project("README.md")]);
    let mut commands = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), with_examples());
        for (kind, body) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
            if let Some((_, name)) = kind.split_once(" file=") {
                folder.write(name, body);
            }
            for step in format!("\n{body}").split("\n$ ").skip(1).filter(|_| kind == "console") {
                let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
                let done = folder.sh(&format!("exec 2>&1; set +e; {command}"));
                assert_eq!(
                    String::from_utf8_lossy(&done.stdout).trim_end(),
                    expected.trim_end(),
                    "{}: {command}",
                    page.display()
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 20);
}

#[test]
fn every_example_ends_on_any_input() {
    let script = r"for example in examples/*.*; do
                       bfxc -o program $example
                       for input in '' 7 'no line end' '\n' '\0\377\r\n'; do printf $'%b' $input | timeout 20 ./program; done
                   done > shown
                   printf 'a\0b' | bfxc --run examples/reverse.b";
    assert_eq!(with_examples().sh(script).text(), "b\0a\n");
}

#[test]
fn the_window_example_draws_and_animates() {
    let folder = with_examples();
    folder.sh("bfxc examples/window/window.bfpp examples/window/window.c -lSDL2").text();
    for frame in [0, 5] {
        folder.sh(&format!("SDL_VIDEODRIVER=dummy WINDOW_SNAPSHOT={frame} ./window")).text();
        let bitmap = folder.read("snapshot.bmp");
        let number = |at: usize| u32::from_le_bytes(bitmap[at..at + 4].try_into().unwrap()) as usize;
        let (first, width, height, pixel_size) = (number(10), number(18), number(22), usize::from(bitmap[28]) / 8);
        assert_eq!((width, height), (192, 128));
        for (x, y) in [(1, 1), (192, 128), (50, 77), (13, 100)] {
            // The program counts x and y down, and a bitmap stores its bottom row first.
            let red = bitmap[first + ((y - 1) * width + width - x) * pixel_size + 2];
            assert_eq!(usize::from(red), (x * y + 4 * frame) % 256, "({x}, {y}) in frame {frame}");
        }
    }
}
