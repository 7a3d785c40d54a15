/* The words for the library's choices, in configurations, flags and stats. Not public API. */
#ifndef PROTO_NAMES_H
#define PROTO_NAMES_H

/* Each ends with NULL. */
extern const char *const METHOD_NAMES[];     /* by hbf_method */
extern const char *const CONNECTION_NAMES[]; /* by hbf_connection */

#endif
