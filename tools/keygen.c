/* hbf keygen: a CURVE key pair, in two new files. */
#include "commands.h"

#include <errno.h>
#include <fcntl.h>
#include <key_file.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

static const option OPTIONS[] = {{0}};

/* It leaves no file of its own behind if it fails. */
static bool write_key(const char *path, mode_t mode, const char *tag, const curve_key *key,
                      const char *label)
{
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0)
        return FAIL("cannot create %s: %s", path,
                    errno == EEXIST ? "it exists, and a key is never overwritten"
                                    : strerror(errno));
    FILE *stream = fdopen(descriptor, "w");
    if (stream) {
        fprintf(stream, "%s %s ", tag, key->text);
        print_escaped(stream, label);
        fputc('\n', stream);
    }
    const bool written = (stream && fflush(stream) == 0 && fsync(descriptor) == 0) ||
                         FAIL("cannot write %s: %s", path, strerror(errno));
    if (stream)
        fclose(stream);
    else
        close(descriptor);
    if (!written)
        unlink(path);
    return written;
}

static bool generate(const char *name, const char *label)
{
    char secret_path[PATH_MAX], public_path[PATH_MAX];
    if (snprintf(secret_path, PATH_MAX, "%s.key", name) >= PATH_MAX ||
        snprintf(public_path, PATH_MAX, "%s.pub", name) >= PATH_MAX)
        return FAIL("the name is too long");
    key_pair pair;
    if (zmq_curve_keypair(pair.public_key.text, pair.secret_key.text) != 0)
        return FAIL("this ZeroMQ was built without CURVE");
    if (!write_key(secret_path, 0600, SECRET_KEY_TAG, &pair.secret_key, label))
        return false;
    if (!write_key(public_path, 0644, PUBLIC_KEY_TAG, &pair.public_key, label)) {
        unlink(secret_path);
        return false;
    }
    fputs("secret key  ", stdout);
    print_escaped(stdout, secret_path);
    fputs("\npublic key  ", stdout);
    print_escaped(stdout, public_path);
    putchar('\n');
    return true;
}

static int run(const command_line *line)
{
    const char *slash = strrchr(line->operands[0], '/'),
               *label = slash ? slash + 1 : line->operands[0];
    if (!*label)
        return usage_error(line, "NAME needs a file's name, as in keys/radio");
    return generate(line->operands[0], label) ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command KEYGEN_COMMAND = {
    .name = "keygen",
    .summary = "make a key pair for the daemon or for one of its peers",
    .operand = "NAME",
    .needs_operand = true,
    .description =
        "Writes a secret CURVE key to NAME.key, which only you can read, and its public\n"
        "key to NAME.pub. It overwrites nothing.\n",
    .examples = "  hbf keygen /etc/hbf/daemon\n"
                "  hbf keygen radio && cat radio.pub >> /etc/hbf/allowed\n",
    .options = OPTIONS,
    .arguments_size = 1, /* it has none, but an empty allocation may fail */
    .run = run,
};
