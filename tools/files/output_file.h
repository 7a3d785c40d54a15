/* A file that appears whole or not at all: it is written under another name, then renamed.
 * Every function prints its own errors. */
#ifndef TOOLS_OUTPUT_FILE_H
#define TOOLS_OUTPUT_FILE_H

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct output_file {
    FILE *stream;
    char path[PATH_MAX];
    char draft[PATH_MAX + sizeof ".4294967295.part"]; /* empty when there is none */
} output_file;

/* Creates the folder and its parents if need be. */
bool output_file_open(output_file *self, const char *folder, const char *name);
bool output_file_write(output_file *self, const void *data, size_t size);

/* Finish all the files of a set before publishing any, so that a full disk leaves no mixed set. */
bool output_file_finish(output_file *self);
bool output_file_publish(output_file *self);

/* Removes what was not published. It accepts a zeroed output_file. */
void output_file_discard(output_file *self);

#endif
