/* What a column's heading says that it holds. */
#ifndef DAEMON_CSV_HEADING_H
#define DAEMON_CSV_HEADING_H

#include <stdbool.h>

/* The first three are a table's axes. */
typedef enum column_role {
    COLUMN_ANTENNA,
    COLUMN_CHAIN,
    COLUMN_CODE,
    COLUMN_PHASE,
    COLUMN_GAIN,
    COLUMN_REAL,
    COLUMN_IMAG,
    COLUMN_OTHER,
} column_role;

enum { TABLE_AXES = COLUMN_CODE + 1 };

extern const char *const COLUMN_NAMES[COLUMN_OTHER];

typedef enum column_unit { UNIT_NONE, UNIT_DEGREE, UNIT_RADIAN, UNIT_DB, UNIT_LINEAR } column_unit;

typedef struct heading {
    column_role role;
    column_unit unit;
    bool doubtful; /* a phase or gain with words that may change its meaning: "Phase error" */
} heading;

heading heading_read(const char *text);

/* The unit that a text names and nothing else, as after the number in "12.5 deg". */
column_unit heading_unit(const char *text);

#endif
