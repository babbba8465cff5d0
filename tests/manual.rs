//! Runs what the README and the docs show, in a folder that has the examples.
//!
//! In a `console` block, each `$ ` line runs, and the lines after it must be what it prints. A block
//! whose first line is ```` ```c file=name.c ```` is saved under that name first. In what is printed, a line
//! `...` stands for any lines, and `…` for a figure that varies.

mod support;

use support::{Folder, project};

fn with_examples() -> Folder {
    let folder = Folder::with(&[]);
    folder.sh(&format!("cp -r '{}' .", project("examples").display())).text();
    folder
}

fn matches(shown: &str, printed: &str) -> bool {
    let (lines, figure) = (format!("\n{shown}\n").find("\n...\n"), shown.find('…'));
    match (lines, figure) {
        (_, Some(at)) if lines.is_none_or(|lines| at < lines) => {
            printed.strip_prefix(&shown[..at]).is_some_and(|rest| {
                matches(&shown[at + '…'.len_utf8()..], rest.trim_start_matches(|c: char| c.is_ascii_digit()))
            })
        }
        (Some(at), _) => printed.strip_prefix(&shown[..at]).is_some_and(|rest| {
            let (shown_after, mut starts) = (shown.get(at + 4..), rest.match_indices('\n'));
            shown_after.is_none_or(|after| starts.any(|(end, _)| matches(after, &rest[end + 1..])))
        }),
        _ => shown == printed,
    }
}

#[test]
fn gaps_match_only_what_they_stand_for() {
    assert!(matches("a\n...\nd …%", "a\nb\nc\nd 42%") && matches("a\n...", "a\nb") && matches("...\nb", "a\nb"));
    assert!(!matches("a\n...\nd", "a\nb\nc") && !matches("… bytes", "many bytes") && !matches("a", "a\nb"));
}

#[test]
fn the_larger_examples_do_their_jobs() {
    let folder = with_examples();
    let is_prime = |number: &u32| (2..*number).all(|divisor| !number.is_multiple_of(divisor));
    let primes: String = (2..255).filter(is_prime).map(|prime| format!("{prime} ")).collect();
    assert_eq!(folder.sh("bfxc -Werror --run examples/primes.bflx").text(), primes + "\n");
    let line_of =
        |cell: &dyn Fn(u32) -> String, columns: std::ops::Range<u32>| String::from_iter(columns.map(cell)) + "\n";
    let hashes = |row: u32| line_of(&|column| if row & column == column { "# " } else { "  " }.to_owned(), 0..row + 1);
    let triangle: String = (0..16).map(|row| " ".repeat(15 - row as usize) + &hashes(row)).collect();
    assert_eq!(folder.sh("bfxc -Werror --run examples/sierpinski.b").text(), triangle);
    for (input, operator) in
        [("", u32::wrapping_mul as fn(u32, u32) -> u32), ("=", u32::wrapping_add), ("%", u32::wrapping_rem)]
    {
        let table: String =
            (1..10).map(|row| line_of(&|column| format!("{:2} ", operator(row, column)), 1..10)).collect();
        assert_eq!(folder.run(&["bfxc", "-Werror", "--run", "examples/tables.bf++"], input.as_bytes()).text(), table);
    }
    let bars = folder.sh("bfxc -Werror -Wall -Wextra --run examples/dice/dice.bfpp examples/dice/dice.c").text();
    assert!(
        bars.matches('#').count() == 250
            && bars.lines().map(|line| line[..2].trim().parse::<u32>().unwrap()).eq((2..13).rev())
    );
    let listed = String::from_utf8(folder.read("examples/README.md")).unwrap();
    assert!(
        folder
            .sh("ls examples")
            .text()
            .lines()
            .all(|name| name == "README.md" || listed.contains(&format!("[{name}]")))
    );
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
                let printed = String::from_utf8_lossy(&done.stdout);
                let is_as_shown = matches(expected.trim_end(), printed.trim_end());
                assert!(is_as_shown, "{}: {command}\n{printed}", page.display());
                commands += 1;
            }
        }
    }
    assert!(commands > 20);
}

#[test]
fn every_example_ends_on_any_input() {
    let script = r"for example in examples/*.{b,bflx,sful,bf++}; do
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

#[test]
fn the_samples_of_the_readme_print_what_it_says() {
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    let rows = readme.lines().skip_while(|line| !line.contains("This prints `H`")).skip(2).take(5);
    let printed = rows.map(|row| {
        let columns: Vec<Vec<&str>> = row.split('|').map(|column| column.split('`').collect()).collect();
        let (name, flags) = (format!("sample{}", columns[2][1]), columns[4].get(1).unwrap_or(&""));
        Folder::with(&[(&name, columns[3][1])]).sh(&format!("bfxc --run {name} {flags}")).text()
    });
    assert_eq!(String::from_iter(printed), "HHHHH");
}
