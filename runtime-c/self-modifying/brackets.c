/* Pairs Brainfuck++'s brackets, and only when a command asks and something has changed. */
#include "state.h"

/* The partner of a bracket that is still open where the scan of the code area ends. */
#define UNSETTLED SIZE_MAX

static size_t *partners, partners_size, *loaded_partners;

/* An unclosed comment ends before the cell that was loaded as the final `@`, if that is still there. */
static size_t find_comment_end(const bfx_byte *text, size_t position, size_t code_end) {
    size_t end, last = code_end - (text != self.text && self.lacks_end_marker ? 1 : 2);
    for (end = position + 1; end < code_end; end++)
        if (text[end - 1] == '#') return end;
    return last > position ? last : position;
}

/* The open brackets of one kind form a list through the table itself. */
static void close_all(size_t *table, size_t open[3], size_t partner) {
    int kind;
    for (kind = 0; kind < 3; kind++) {
        while (open[kind]) {
            size_t position = open[kind];
            open[kind] = table[position];
            table[position] = partner;
        }
    }
}

/* text[0] is position 1. */
static void pair(size_t *table, const bfx_byte *text, size_t code_end, size_t end, size_t left_open) {
    size_t open[3] = {0, 0, 0}, position;
    BFX_BURN(end);
    memset(table, 0, end * sizeof *table);
    for (position = 1; position < end; position++) {
        bfx_byte byte = text[position - 1];
        size_t *innermost = &open[byte == '(' || byte == ')' ? 1 : byte == '{' || byte == '}' ? 2 : 0];
        if (!(self_kinds[byte] & SELF_STRUCTURE)) continue;
        if (byte == '@') {
            close_all(table, open, 0);
        } else if (byte == '#') {
            size_t start = position;
            if (start < code_end) table[start] = position = find_comment_end(text, start, code_end);
        } else if (byte == '[' || byte == '(' || byte == '{') {
            table[position] = *innermost;
            *innermost = position;
        } else if (*innermost) {
            size_t opener = *innermost;
            *innermost = table[opener];
            table[opener] = position;
            table[position] = opener;
        }
    }
    close_all(table, open, left_open);
}

static void pair_memory(int with_data) {
    size_t end = with_data ? self.main.length : self.code_end;
    partners = (size_t *)bfx_reserve(partners, &partners_size, (uint64_t)end * sizeof *partners);
    pair(partners, self.main.strip.cells + 1, self.code_end, end, with_data ? 0 : UNSETTLED);
    self.code_is_paired = 1;
    self.data_is_paired = with_data;
}

/* The `@` that ends the code drops all brackets that are open there. */
static int has_end_marker(void) { return !self.lacks_end_marker && self.main.strip.cells[self.code_end - 1] == '@'; }

int self_is_paired_nearby(size_t position) { return has_end_marker() || position < self.code_end; }

/* The data has no comments, so a search from the bracket itself finds what a scan of all would. */
static size_t partner_in_data(size_t position) {
    const bfx_byte *cells = self.main.strip.cells, own = cells[position];
    const int is_opener = own == '[' || own == '(' || own == '{', distance = own == '(' || own == ')' ? 1 : 2;
    const bfx_byte other = (bfx_byte)(is_opener ? own + distance : own - distance);
    size_t depth = 0;
    for (; position < self.main.length && cells[position] != '@'; position += is_opener ? 1 : SIZE_MAX) {
        BFX_BURN(1);
        depth += cells[position] == own;
        if (cells[position] == other && !--depth) return position;
    }
    return 0;
}

size_t self_partner(size_t position) {
    if (position >= self.code_end && has_end_marker()) return partner_in_data(position);
    if (position < self.code_end) {
        if (!self.code_is_paired) pair_memory(0);
        /* The answer is final unless the data has a say in it. */
        if (partners[position] - 1 < self.code_end - 1) return partners[position];
        if (!partners[position] && self.main.strip.cells[self.code_end - 1] == '@') return 0;
    }
    if (!self.data_is_paired) pair_memory(1);
    return partners[position];
}

size_t self_comment_end(size_t position) {
    if (position - 1 >= self.code_end - 1) return position;
    if (!self.code_is_paired) pair_memory(0);
    if (partners[position]) return partners[position];
    return find_comment_end(self.main.strip.cells + 1, position, self.code_end);
}

int self_pairs_as_loaded(size_t position, size_t cell) {
    size_t end = self.loaded_code_end;
    if (!loaded_partners) {
        loaded_partners = (size_t *)bfx_allocate(end * sizeof *loaded_partners);
        pair(loaded_partners, self.text, end, end, 0);
    }
    if (!self.code_is_paired) pair_memory(0);
    if (loaded_partners[cell]) return partners[position] - position == loaded_partners[cell] - cell;
    /* Without the final `@`, a change of the data could give it a partner at any time. */
    return !partners[position] && self.main.strip.cells[self.code_end - 1] == '@';
}
