/* A configuration file's text, made safe for libconfig. */
#ifndef DAEMON_CONFIG_TEXT_H
#define DAEMON_CONFIG_TEXT_H

/* For the caller to free, with every line where it was; NULL after the cause has been logged. */
char *config_text_read(const char *path);

#endif
