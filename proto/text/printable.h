/* Which text from outside may reach a log or a terminal as it is. This is not public API. */
#ifndef PROTO_PRINTABLE_H
#define PROTO_PRINTABLE_H

#include <stddef.h>

/* The bytes of the character that starts here. It is 0 at the end of the text, for invalid UTF-8,
 * and for what could break a line, reorder it or command a terminal: escape that byte. */
size_t printable_length(const char *text);

#endif
