#include "key_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zmq.h>

enum { MAX_FILE_BYTES = 1 << 18, KEY_BYTES = 32 };

#define REFUSE(problem, ...) (snprintf((problem)->text, sizeof(problem)->text, __VA_ARGS__), false)

/* Tags and keys are ASCII, so dropping zeros and blanking all else reads any encoding, and a list
 * that was joined from files with byte-order marks. Every line then ends in \n. */
static void reduce_to_ascii(char *text, size_t size)
{
    char *out = text;
    unsigned char last = 0;
    for (size_t at = 0; at < size; at++) {
        const unsigned char byte = (unsigned char)text[at];
        if (byte == '\r' || (byte == '\n' && last != '\r'))
            *out++ = '\n';
        else if (byte != '\0' && byte != '\n')
            *out++ = (char)(byte > ' ' && byte <= '~' ? byte : ' ');
        last = byte ? byte : last;
    }
    *out = '\0';
}

/* `line` starts with its first word. */
static bool add_key(char *line, unsigned number, bool secret, key_list *list, key_problem *problem)
{
    const char *wanted = secret ? SECRET_KEY_TAG : PUBLIC_KEY_TAG;
    const char *tag = strtok_r(line, " ", &line), *key = strtok_r(NULL, " ", &line);
    if (strcmp(tag, secret ? PUBLIC_KEY_TAG : SECRET_KEY_TAG) == 0)
        return REFUSE(problem, "line %u: a %s key; expected a %s one", number,
                      secret ? "public" : "secret", secret ? "secret" : "public");
    if (strcmp(tag, wanted) != 0)
        return REFUSE(problem, "line %u: expected %s and a key, as 'hbf keygen' writes them",
                      number, wanted);
    uint8_t bytes[KEY_BYTES];
    if (!key || strlen(key) != KEY_CHARACTERS || !zmq_z85_decode(bytes, key))
        return REFUSE(problem, "line %u: a damaged key; expected %d characters of Z85", number,
                      KEY_CHARACTERS);
    if (strstr(line, PUBLIC_KEY_TAG) || strstr(line, SECRET_KEY_TAG))
        return REFUSE(problem, "line %u: two keys; expected one on a line", number);
    if (list->count == MAX_LISTED_KEYS)
        return REFUSE(problem, "line %u: more than %d keys", number, MAX_LISTED_KEYS);
    memcpy(list->keys[list->count++].text, key, sizeof(curve_key));
    return true;
}

static bool parse(char *text, size_t size, bool secret, key_list *list, key_problem *problem)
{
    reduce_to_ascii(text, size);
    for (unsigned number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        line += strspn(line, " ");
        if (*line && *line != '#' && !add_key(line, number, secret, list, problem))
            return false;
    }
    return true;
}

static bool read_keys(const char *path, bool secret, key_list *list, key_problem *problem)
{
    list->count = 0;
    FILE *stream = fopen(path, "re");
    char *text = stream ? malloc(MAX_FILE_BYTES) : NULL;
    const size_t size = text ? fread(text, 1, MAX_FILE_BYTES, stream) : 0;
    const bool valid = text && !ferror(stream) && size < MAX_FILE_BYTES
                           ? parse(text, size, secret, list, problem)
                           : REFUSE(problem, "%s", strerror(size < MAX_FILE_BYTES ? errno : EFBIG));
    if (stream)
        fclose(stream);
    free(text);
    return valid;
}

static bool read_one(const char *path, bool secret, curve_key *key, key_problem *problem)
{
    key_list list;
    if (!read_keys(path, secret, &list, problem))
        return false;
    if (list.count != 1)
        return REFUSE(problem, "%zu keys; expected one", list.count);
    *key = list.keys[0];
    return true;
}

bool key_file_read_pair(const char *path, key_pair *pair, key_problem *problem)
{
    struct stat file;
    pair->exposed = stat(path, &file) == 0 && (file.st_mode & (S_IRWXG | S_IRWXO));
    return read_one(path, true, &pair->secret_key, problem) &&
           (zmq_curve_public(pair->public_key.text, pair->secret_key.text) == 0 ||
            REFUSE(problem, "this ZeroMQ was built without CURVE"));
}

bool key_file_read_public(const char *path, curve_key *key, key_problem *problem)
{
    return read_one(path, false, key, problem);
}

bool key_file_read_list(const char *path, key_list *list, key_problem *problem)
{
    return read_keys(path, false, list, problem);
}

bool key_equals(const curve_key *first, const curve_key *second)
{
    return strcmp(first->text, second->text) == 0;
}

bool key_list_has(const key_list *list, const curve_key *key)
{
    for (size_t index = 0; index < list->count; index++)
        if (key_equals(&list->keys[index], key))
            return true;
    return false;
}
