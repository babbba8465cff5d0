/* Keeps the cells nearest to the pointer, and prints them as a table, in bands that fit a screen:
 *
 *   column  0       [2]  3
 *   row 0   72 'H'  [0]  7
 */
#include "inspect.h"

enum { MOST_CELLS = 300, SCREEN_WIDTH = 80, GAP = 2 };
/* A row keeps this many cells for as long as any row has more, so that a long one hides no other. */
enum { FAIR_SHARE = 16 };

typedef struct {
    int64_t row, index;
    uint64_t value;
    unsigned marks, cells_in_row;
} table_cell;

static bfx_table table;
static table_cell table_cells[MOST_CELLS];
static size_t table_length, least_wanted;
/* Cells come row by row, so this saves counting for each. */
static int64_t latest_row;
static unsigned cells_in_latest_row;
static uint64_t cells_left_out;

/* While this is set, printing only counts characters. */
static int is_measuring;
static size_t printed_width;

static uint64_t difference(int64_t a, int64_t b) { return a < b ? (uint64_t)b - (uint64_t)a : (uint64_t)a - (uint64_t)b; }

static uint64_t remoteness(const table_cell *entry) {
    return difference(entry->row, table.row) + difference(entry->index, table.index);
}

void bfx_begin_table(const bfx_table *given) {
    table = *given;
    table_length = cells_in_latest_row = 0;
    cells_left_out = 0;
}

static int is_less_wanted(const table_cell *a, const table_cell *b) {
    const int a_is_spare = a->cells_in_row > FAIR_SHARE, b_is_spare = b->cells_in_row > FAIR_SHARE;
    if ((a->marks | b->marks) & BFX_HAS_POINTER) return !(a->marks & BFX_HAS_POINTER);
    return a_is_spare != b_is_spare ? a_is_spare : remoteness(a) > remoteness(b);
}

/* Tells each cell of the row that it has gained or lost a neighbour, and gives how many there were. */
static unsigned recount_row(int64_t row, int change) {
    unsigned count = 0;
    size_t i;
    for (i = 0; i < table_length; i++)
        if (table_cells[i].row == row) count++, table_cells[i].cells_in_row += (unsigned)change;
    return count;
}

void bfx_add_to_table(int64_t row, int64_t index, uint64_t value, unsigned marks) {
    table_cell entry;
    size_t i;
    if (!value && !marks) return;
    if (row != latest_row) cells_in_latest_row = recount_row(latest_row = row, 0);
    entry.row = row, entry.index = index, entry.value = value, entry.marks = marks;
    entry.cells_in_row = cells_in_latest_row + 1;
    if (table_length == MOST_CELLS) {
        cells_left_out++;
        if (!is_less_wanted(&table_cells[least_wanted], &entry)) return;
        recount_row(table_cells[least_wanted].row, -1);
        table_cells[least_wanted] = table_cells[--table_length];
    }
    entry.cells_in_row = cells_in_latest_row = recount_row(row, 1) + 1;
    table_cells[table_length++] = entry;
    for (least_wanted = 0, i = 1; table_length == MOST_CELLS && i < MOST_CELLS; i++)
        if (is_less_wanted(&table_cells[i], &table_cells[least_wanted])) least_wanted = i;
}

static void sort_by_index(void) {
    size_t i, j;
    for (i = 1; i < table_length; i++) {
        const table_cell entry = table_cells[i];
        for (j = i; j && table_cells[j - 1].index > entry.index; j--) table_cells[j] = table_cells[j - 1];
        table_cells[j] = entry;
    }
}

static void print_text(const char *text) {
    if (!is_measuring) bfx_say(text);
    while (*text++) printed_width++;
}

static void print_number(const char *before, uint64_t number) {
    bfx_byte digits[21];
    digits[20] = 0;
    print_text(before);
    print_text((const char *)bfx_format_decimal(digits + 20, number, 1));
}

static void print_index(const table_cell *entry) {
    if (entry->index == table.index) print_text("[");
    print_number(entry->index < 0 ? "-" : "", difference(entry->index, 0));
    if (entry->index == table.index) print_text("]");
}

/* Big numbers are counted in the table's order. */
static uint64_t big_number(const table_cell *entry) {
    const table_cell *other;
    uint64_t number = 1;
    for (other = table_cells; other < entry; other++) number += !!(other->marks & BFX_IS_BIG_NUMBER);
    return number;
}

static void print_value(const table_cell *entry) {
    char quoted[] = " ' '";
    quoted[2] = (char)entry->value;
    if (entry->marks & BFX_HAS_POINTER) print_text("[");
    if (entry->marks & BFX_IS_BIG_NUMBER) print_number("big", big_number(entry));
    else print_number("", entry->value);
    if (entry->value >= ' ' && entry->value <= '~') print_text(quoted);
    if (entry->marks & BFX_IS_CHANGED) print_text(" changed");
    if (entry->marks & BFX_IS_LOCKED) print_text(" locked");
    if (entry->marks & BFX_HAS_POINTER) print_text("]");
}

static void print_label(const table_cell *entry) {
    int64_t number = -1;
    const char *label = table.label(entry->row, &number);
    print_text("  ");
    if (number < 0) print_text(label);
    else print_number(label, (uint64_t)number);
}

static void print_heading(const table_cell *entry) {
    (void)entry;
    print_text("  ");
    print_text(table.heading);
}

static size_t widest(size_t width, void (*print)(const table_cell *), const table_cell *entry) {
    is_measuring = 1;
    printed_width = 0;
    print(entry);
    is_measuring = 0;
    return printed_width > width ? printed_width : width;
}

/* The width of the column that starts at `*next`, which moves past it. */
static size_t column_width(size_t *next) {
    const table_cell *first = &table_cells[*next];
    size_t width = widest(0, print_index, first);
    for (; *next < table_length && table_cells[*next].index == first->index; ++*next)
        width = widest(width, print_value, &table_cells[*next]);
    return width + GAP;
}

/* The row of `in_row`, or else the indices, for the cells from `first` to before `end`. */
static void print_line(const table_cell *in_row, size_t first, size_t end, size_t left) {
    size_t next = first, length;
    printed_width = 0;
    (in_row ? print_label : print_heading)(in_row);
    for (length = printed_width; first < end; first = next) {
        const size_t width = column_width(&next);
        while (in_row && first < next && table_cells[first].row != in_row->row) first++;
        if (first < next) {
            for (printed_width = length; printed_width < left;) print_text(" ");
            (in_row ? print_value : print_index)(&table_cells[first]);
            length = printed_width;
        }
        left += width;
    }
    bfx_say("\n");
}

static void print_band(size_t first, size_t end, size_t left) {
    const table_cell *previous = NULL, *next;
    size_t i;
    print_line(NULL, first, end, left);
    for (;; previous = next) {
        for (next = NULL, i = first; i < end; i++) {
            const table_cell *entry = &table_cells[i];
            if ((!previous || entry->row > previous->row) && (!next || entry->row < next->row)) next = entry;
        }
        if (!next) return;
        print_line(next, first, end, left);
    }
}

void bfx_end_table(void) {
    size_t left = widest(0, print_heading, NULL), first, end, i;
    sort_by_index();
    for (i = 0; i < table_length; i++) left = widest(left, print_label, &table_cells[i]);
    left += GAP;
    for (first = 0; first < table_length; first = end) {
        size_t width = left, next = first;
        for (end = first; end < table_length; end = next)
            if ((width += column_width(&next)) > SCREEN_WIDTH && end > first) break;
        print_band(first, end, left);
    }
    for (i = 0; i < table_length; i++) {
        if (!(table_cells[i].marks & BFX_IS_BIG_NUMBER)) continue;
        bfx_say_and_number("  big", big_number(&table_cells[i]));
        bfx_say(" = ");
        table.say_big(table_cells[i].value);
        bfx_say("\n");
    }
    if (!cells_left_out) return;
    bfx_say_and_number("  and ", cells_left_out);
    bfx_say(" more cells, further from the pointer\n");
}
