/* Text that replaces itself on a terminal. */
#ifndef TOOLS_STATUS_SCREEN_H
#define TOOLS_STATUS_SCREEN_H

/* Draws lines over the last ones, as many as fit. It sets no mode, so a signal can leave none
 * behind. */
void screen_draw(const char *text);

#endif
