#include "layout.h"

#include <string.h>
#include <strings.h>

enum { MAX_TITLE_ROWS = 200 };

static const char VERSION_MARK[] = "hbf-table-version";

typedef struct search {
    unsigned required, allowed;
    /* If no row is a header, the user hears what is wrong with the likeliest. */
    unsigned best_likeness;
    table_problem *problem;
} search;

/* The first two columns of each role, and the first that may be one. */
typedef struct candidates {
    column first[COLUMN_OTHER];
    const char *second[COLUMN_OTHER], *doubtful[COLUMN_OTHER];
    unsigned likeness;
} candidates;

static candidates read_headings(const sheet_row *row, unsigned allowed)
{
    candidates found = {0};
    const char *name = row->cells;
    for (unsigned place = 0; place < row->count; place++, name = sheet_next_cell(name)) {
        const heading says = heading_read(name);
        const unsigned role = says.role;
        if (role == COLUMN_OTHER)
            continue;
        found.likeness += says.doubtful ? 1 : 2;
        if (role < TABLE_AXES && !(allowed & 1U << role))
            continue;
        if (says.doubtful)
            found.doubtful[role] = found.doubtful[role] ? found.doubtful[role] : name;
        else if (!found.first[role].name)
            found.first[role] = (column){name, place, says.unit};
        else if (!found.second[role])
            found.second[role] = name;
    }
    return found;
}

static bool check_polar(const candidates *found, unsigned line, table_problem *problem)
{
    static const char *const CLEAR_NAMES[] = {
        [COLUMN_PHASE] = "phase_deg or phase_rad", [COLUMN_GAIN] = "gain_db or gain_linear"};
    for (unsigned role = COLUMN_PHASE; role <= COLUMN_GAIN; role++) {
        const column *own = &found->first[role];
        if (own->name && own->unit == UNIT_NONE)
            return REFUSE(problem, line, "the column \"%.60s\" has no unit; name it %s", own->name,
                          CLEAR_NAMES[role]);
        if (!own->name && found->doubtful[role])
            return REFUSE(problem, line,
                          "the column \"%.60s\" is ambiguous; if it is the true %s, name it %s, "
                          "and otherwise remove it",
                          found->doubtful[role], COLUMN_NAMES[role], CLEAR_NAMES[role]);
    }
    return found->first[COLUMN_PHASE].name ||
           REFUSE(problem, line, "no column of values; expected %s, or real and imag",
                  CLEAR_NAMES[COLUMN_PHASE]);
}

static bool check_header(const candidates *found, unsigned required, unsigned line,
                         table_problem *problem)
{
    const column *first = found->first;
    for (unsigned role = 0; role < COLUMN_OTHER; role++) {
        if (found->second[role])
            return REFUSE(problem, line,
                          "the columns \"%.60s\" and \"%.60s\" are ambiguous: either may be the %s",
                          first[role].name, found->second[role], COLUMN_NAMES[role]);
        if (!first[role].name && (required & 1U << role))
            return REFUSE(problem, line, "no column \"%s\"", COLUMN_NAMES[role]);
    }
    const char *real = first[COLUMN_REAL].name, *imag = first[COLUMN_IMAG].name;
    if (!real && !imag)
        return check_polar(found, line, problem);
    const char *polar = first[first[COLUMN_PHASE].name ? COLUMN_PHASE : COLUMN_GAIN].name;
    if (polar)
        return REFUSE(problem, line,
                      "the columns \"%.60s\" and \"%.60s\" are ambiguous; keep either phase and "
                      "gain, or real and imag",
                      polar, real ? real : imag);
    return (real && imag) || REFUSE(problem, line, "no column \"%s\"", real ? "imag" : "real");
}

static bool find_header(layout *self, search *hunt)
{
    for (size_t index = 0; index < self->grid.count && index <= MAX_TITLE_ROWS; index++) {
        const sheet_row *row = &self->grid.rows[index];
        const candidates found = read_headings(row, hunt->allowed);
        table_problem fault;
        if (check_header(&found, hunt->required, row->line, &fault)) {
            self->header = index;
            memcpy(self->columns, found.first, sizeof self->columns);
            return true;
        }
        if (row->count > 1 && found.likeness > hunt->best_likeness) {
            hunt->best_likeness = found.likeness;
            *hunt->problem = fault;
        }
    }
    return false;
}

/* Whatever a spreadsheet has put between the mark and its number is passed over. */
static bool check_version(const char *text, table_problem *problem)
{
    const char *mark = strcasestr(text, VERSION_MARK);
    if (!mark)
        return true;
    const char *number = mark + strcspn(mark, "0123456789\n");
    const size_t digits = strspn(number, "0123456789");
    if (digits == 1 && *number == '1')
        return true;
    unsigned line = 1;
    for (; text < mark; text++)
        line += *text == '\n';
    return REFUSE(problem, line, "%s is \"%.*s\", and this hbfd reads version 1", VERSION_MARK,
                  digits < 20 ? (int)digits : 20, number);
}

bool layout_find(layout *self, const char *text, unsigned required, unsigned allowed,
                 table_problem *problem)
{
    *self = (layout){0};
    if (!check_version(text, problem))
        return false;
    const char *excel = text + (*text == '"'); /* "sep=;" is otherwise a title like any other */
    const bool stated = strncasecmp(excel, "sep=", 4) == 0 && excel[4] && excel[4] != '\n';
    const char *separators = stated ? (const char[]){excel[4], '\0'} : ",;\t|";

    search hunt = {.required = required, .allowed = allowed, .problem = problem};
    for (const char *separator = separators; *separator; separator++) {
        sheet_free(&self->grid);
        if (!sheet_split(&self->grid, text, *separator))
            return REFUSE(problem, 0, "out of memory");
        if (find_header(self, &hunt))
            return true;
    }
    if (hunt.best_likeness > 0)
        return false;
    return REFUSE(problem, 0,
                  "%s; expected a row such as \"%s,phase_deg,gain_db\" above the values",
                  self->grid.count > 0 ? "no header" : "the file is empty",
                  COLUMN_NAMES[__builtin_ctz(required)]);
}
