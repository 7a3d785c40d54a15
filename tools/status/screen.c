#include "status/screen.h"

#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define HOME "\033[H"
#define ERASE_LINE "\033[2K"
#define ERASE_BELOW "\033[J"

static struct winsize screen_size(void)
{
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || size.ws_row == 0)
        return (struct winsize){.ws_row = 24, .ws_col = 80};
    return size;
}

/* Where a row ends: at the line's end, else at the last space that fits, else between characters.
 */
static size_t row_length(const char *text, size_t columns)
{
    size_t length = strcspn(text, "\n");
    if (length <= columns)
        return length;
    const char *space = memrchr(text + 1, ' ', columns);
    if (space)
        return (size_t)(space - text);
    for (length = columns; length > 1 && (text[length] & 0xC0) == 0x80;)
        length--;
    return length;
}

void screen_draw(const char *text)
{
    const struct winsize size = screen_size();
    fputs(HOME, stdout);
    for (unsigned row = 1; *text && row < size.ws_row; row++) { /* the last row would scroll */
        const size_t length = row_length(text, size.ws_col);
        printf(ERASE_LINE "%.*s\n", (int)length, text);
        text += length;
        text += *text == '\n' ? 1 : strspn(text, " ");
    }
    fputs(ERASE_BELOW, stdout);
}
