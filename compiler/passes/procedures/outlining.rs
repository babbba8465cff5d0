//! Makes a piece of each run of ops that a large program's cases repeat, so that it is optimised and
//! compiled once. A compiler writes the same few hundred such phrases all over its output.
//!
//! ```text
//! A B C D E            call 0, D E            procedure 0
//! F A B C        =>    F, call 0                A B C
//! ```
//!
//! Sound because a call of a piece does what its body does. The phrases are found by joining the
//! most frequent pairs of neighbours, round after round.

use crate::ir::{Block, Call, Callee, Kind, Op, Procedure, Program};
use crate::passes::loops::rerolling::piece;
use crate::passes::{Context, Rewrite};
use foldhash::HashMap;

const ROUNDS: usize = 16;
/// A smaller loop may be hot, so it is never cut up.
const LARGEST_WHOLE_LOOP: usize = 300;
const SMALLEST_PIECE: usize = 8;
/// How many ops a piece has to save to be worth a function.
const LEAST_SAVING: usize = 48;

type Symbol = u32;

enum Phrase {
    Op(Op),
    /// A large loop, whose body is the row with this number.
    Loop(Op, usize),
    Pair(Symbol, Symbol),
}

#[derive(Default)]
struct Grammar {
    phrases: Vec<Phrase>,
    rows: Vec<Vec<Symbol>>,
    of_ops: HashMap<Op, Symbol>,
    of_pairs: HashMap<(Symbol, Symbol), Symbol>,
}

pub fn run(program: &mut Program, context: &Context) {
    let size_of_cases = program.procedures.iter().map(|case| case.body.size()).sum::<usize>();
    if context.edges.has_edges() || size_of_cases <= context.settings.largest_unshared {
        return;
    }
    let mut grammar = Grammar::default();
    let cases: Vec<_> = program.procedures.iter().map(|case| grammar.add_row(&case.body)).collect();
    (0..ROUNDS).for_each(|_| grammar.join_pairs());
    let mut writer = Writer {
        uses: grammar.uses(),
        grammar: &grammar,
        written: HashMap::default(),
        procedures: &mut program.procedures,
        context,
    };
    for (number, row) in cases.into_iter().enumerate() {
        writer.procedures[number].body = writer.row(row);
    }
}

impl Grammar {
    fn add(&mut self, phrase: Phrase) -> Symbol {
        self.phrases.push(phrase);
        self.phrases.len() as Symbol - 1
    }

    fn add_row(&mut self, block: &Block) -> usize {
        let row = block.iter().map(|op| self.symbol_of(op)).collect();
        self.rows.push(row);
        self.rows.len() - 1
    }

    fn symbol_of(&mut self, op: &Op) -> Symbol {
        if let Some(&symbol) = self.of_ops.get(op) {
            return symbol;
        }
        let phrase = match &op.kind {
            Kind::Loop { body, .. } if body.size() > LARGEST_WHOLE_LOOP => Phrase::Loop(op.clone(), self.add_row(body)),
            _ => Phrase::Op(op.clone()),
        };
        let symbol = self.add(phrase);
        *self.of_ops.entry(op.clone()).or_insert(symbol)
    }

    /// Joins each repeated pair that is at least as frequent as the one that overlaps it next.
    fn join_pairs(&mut self) {
        let mut counts = HashMap::<_, u32>::default();
        for pair in self.rows.iter().flat_map(|row| row.windows(2)) {
            *counts.entry((pair[0], pair[1])).or_default() += 1;
        }
        for number in 0..self.rows.len() {
            let (row, mut index) = (std::mem::take(&mut self.rows[number]), 0);
            let count_at = |index: usize| row.get(index + 1).map_or(0, |&second| counts[&(row[index], second)]);
            while index < row.len() {
                let joins = count_at(index) >= count_at(index + 1).max(2);
                let symbol = if joins { self.symbol_of_pair(row[index], row[index + 1]) } else { row[index] };
                self.rows[number].push(symbol);
                index += 1 + usize::from(joins);
            }
        }
    }

    fn symbol_of_pair(&mut self, first: Symbol, second: Symbol) -> Symbol {
        let known = self.of_pairs.get(&(first, second)).copied();
        let symbol = known.unwrap_or_else(|| self.add(Phrase::Pair(first, second)));
        *self.of_pairs.entry((first, second)).or_insert(symbol)
    }

    /// How often the rows and the pairs name each symbol.
    fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.phrases.len()];
        let in_pairs = self.of_pairs.keys().flat_map(|(first, second)| [first, second]);
        self.rows.iter().flatten().chain(in_pairs).for_each(|&symbol| uses[symbol as usize] += 1);
        uses
    }
}

struct Writer<'a> {
    grammar: &'a Grammar,
    uses: Vec<usize>,
    /// The ops that stand for each symbol: its own, or a call.
    written: HashMap<Symbol, Vec<Op>>,
    procedures: &'a mut Vec<Procedure>,
    context: &'a Context<'a>,
}

impl Writer<'_> {
    fn row(&mut self, number: usize) -> Block {
        self.grammar.rows[number].iter().flat_map(|&symbol| self.ops_of(symbol)).collect()
    }

    fn ops_of(&mut self, symbol: Symbol) -> Vec<Op> {
        if let Some(known) = self.written.get(&symbol) {
            return known.clone();
        }
        let mut ops = match &self.grammar.phrases[symbol as usize] {
            Phrase::Op(op) => vec![op.clone()],
            Phrase::Loop(op, row) => vec![op.kind.clone().map_blocks(|_| self.row(*row)).at(op.span)],
            Phrase::Pair(first, second) => [*first, *second].into_iter().flat_map(|part| self.ops_of(part)).collect(),
        };
        let (size, copies) = (ops.iter().map(|op| op.kind.size()).sum::<usize>(), self.uses[symbol as usize] - 1);
        if size >= SMALLEST_PIECE && size * copies >= LEAST_SAVING {
            self.context.tally.count(Rewrite::SharedPhrase);
            let (callee, span) = (Callee::Piece { first: self.procedures.len() as u32, count: 1 }, ops[0].span);
            let call = Kind::Call(Box::new(Call { callee, arguments: Vec::new(), results: Vec::new() })).at(span);
            self.procedures.push(piece(std::mem::replace(&mut ops, vec![call]).into()));
        }
        if copies > 0 {
            self.written.insert(symbol, ops.clone());
        }
        ops
    }
}
