#include "monitor/routes.h"

#include "monitor/assets.h"
#include "monitor/metrics.h"
#include "monitor/page_state.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>

#define UTF_8 "; charset=utf-8"

/* The browser itself then holds the page to the monitor's own files. */
static const char POLICY[] = "default-src 'none'; script-src 'self'; style-src 'self'; "
                             "img-src 'self'; connect-src 'self'; base-uri 'none'";

static enum MHD_Result reply(struct MHD_Connection *connection, unsigned status, const char *type,
                             const void *body, size_t size)
{
    struct MHD_Response *response =
        MHD_create_response_from_buffer(size, (void *)body, MHD_RESPMEM_MUST_COPY);
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
    MHD_add_response_header(response, "Content-Security-Policy", POLICY);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
    const enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result refuse(struct MHD_Connection *connection, unsigned status, const char *text)
{
    return reply(connection, status, "text/plain" UTF_8, text, strlen(text));
}

/* Takes the text, which is NULL if there was no memory for it. */
static enum MHD_Result reply_with(struct MHD_Connection *connection, const char *type, char *text)
{
    const enum MHD_Result result =
        text ? reply(connection, MHD_HTTP_OK, type, text, strlen(text))
             : refuse(connection, MHD_HTTP_INTERNAL_SERVER_ERROR, "Out of memory.\n");
    free(text);
    return result;
}

static enum MHD_Result reply_json(struct MHD_Connection *connection, const json_t *value)
{
    return reply_with(connection, "application/json",
                      json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(9)));
}

/* Any web site can point a name of its own at 127.0.0.1, and would then be allowed to read us. */
static bool is_own_host(const site *served, const char *header)
{
    if (!served->checks_host || !header || *header == '[')
        return true;
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)strcspn(header, ":"), header);
    return inet_pton(AF_INET, host, &(struct in_addr){0}) == 1 ||
           strcasecmp(host, "localhost") == 0 || strcasecmp(host, served->own_host) == 0 ||
           (served->allowed_host && strcasecmp(host, served->allowed_host) == 0);
}

/* The first, if the request names none. */
static subject *chosen_subject(const site *served, struct MHD_Connection *connection)
{
    const char *name = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "daemon");
    for (unsigned index = 0; index < served->subject_count; index++)
        if (!name || !*name || strcmp(name, served->subjects[index].name) == 0)
            return &served->subjects[index];
    return NULL;
}

static enum MHD_Result reply_state(const site *served, struct MHD_Connection *connection)
{
    subject *chosen = chosen_subject(served, connection);
    if (chosen)
        subject_want_beams(chosen);
    json_t *state = page_state(served->subjects, served->subject_count, chosen);
    const enum MHD_Result result = reply_json(connection, state);
    json_decref(state);
    return result;
}

static enum MHD_Result reply_beams(const site *served, struct MHD_Connection *connection)
{
    subject *chosen = chosen_subject(served, connection);
    if (!chosen)
        return refuse(connection, MHD_HTTP_NOT_FOUND, "No daemon has that name.\n");
    subject_want_beams(chosen);
    return chosen->beams ? reply_json(connection, chosen->beams)
                         : refuse(connection, MHD_HTTP_SERVICE_UNAVAILABLE, "No beams yet.\n");
}

static const char *type_of(const char *name)
{
    static const struct {
        const char *ending, *type;
    } TYPES[] = {
        {".html", "text/html" UTF_8}, {".css", "text/css" UTF_8}, {".svg", "image/svg+xml"}};
    for (size_t index = 0; index < sizeof TYPES / sizeof TYPES[0]; index++)
        if (strcmp(strrchr(name, '.'), TYPES[index].ending) == 0)
            return TYPES[index].type;
    return "text/javascript" UTF_8;
}

static enum MHD_Result route(const site *served, struct MHD_Connection *connection,
                             const char *path)
{
    if (strcmp(path, "/metrics") == 0)
        return reply_with(connection, "text/plain; version=0.0.4" UTF_8,
                          metrics_text(served->subjects, served->subject_count));
    if (strcmp(path, "/state.json") == 0)
        return reply_state(served, connection);
    if (strcmp(path, "/beams.json") == 0)
        return reply_beams(served, connection);
    if (strcmp(path, "/") == 0)
        path = "/index.html";
    for (const asset *file = PAGE_ASSETS; file->path; file++)
        if (strcmp(path, file->path) == 0)
            return reply(connection, MHD_HTTP_OK, type_of(path), file->bytes, file->size);
    return refuse(connection, MHD_HTTP_NOT_FOUND, "Nothing is here. Try / or /metrics.\n");
}

enum MHD_Result routes_answer(void *served, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **request_state)
{
    (void)version;
    (void)upload;
    if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0)
        return refuse(connection, MHD_HTTP_METHOD_NOT_ALLOWED, "The monitor only shows.\n");

    /* An answer before the whole request has been read would close the connection. */
    if (!*request_state || *upload_size > 0) {
        *request_state = served;
        *upload_size = 0;
        return MHD_YES;
    }
    if (!is_own_host(
            served, MHD_lookup_connection_value(connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_HOST)))
        return refuse(connection, MHD_HTTP_FORBIDDEN,
                      "Ask for localhost or an address, or give this name to --allow-host.\n");
    return route(served, connection, path);
}
