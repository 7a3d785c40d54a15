#include "files/axes.h"

#include "common/print.h"

#include <string.h>

static const struct {
    const char *name;
    size_t limit;
} AXES[AXIS_COUNT] = {{"block", SIZE_MAX},
                      {"subband", HBF_MAX_SUBBANDS},
                      {"user", HBF_MAX_USERS},
                      {"antenna", HBF_MAX_ANTENNAS}};

/* Writes the meaning of each listed axis. Returns how many there are, or 0 after an error. */
static unsigned parse_axes(const char *list, unsigned meanings[AXIS_COUNT])
{
    bool seen[AXIS_COUNT] = {false};
    for (unsigned count = 0;; list++) {
        list += strspn(list, " ");
        const size_t length = strcspn(list, ",");
        unsigned axis = 0;
        while (axis < AXIS_COUNT && (strlen(AXES[axis].name) != length ||
                                     strncasecmp(AXES[axis].name, list, length) != 0))
            axis++;
        if (axis == AXIS_COUNT || seen[axis]) {
            print_error("--axes lists block, subband, user and antenna, each at most once; "
                        "'%.*s' is %s",
                        (int)length, list, axis == AXIS_COUNT ? "none of them" : "there twice");
            return 0;
        }
        seen[axis] = true;
        meanings[count++] = axis;
        list += length;
        if (*list == '\0')
            return count;
    }
}

/* An example only, in which the longest axes are the blocks and the antennas. */
static bool suggest_axes(const stored_array *array, unsigned rank)
{
    static const unsigned BY_LENGTH[AXIS_COUNT][AXIS_COUNT] = {
        {AXIS_ANTENNA},
        {AXIS_BLOCK, AXIS_ANTENNA},
        {AXIS_BLOCK, AXIS_ANTENNA, AXIS_USER},
        {AXIS_BLOCK, AXIS_ANTENNA, AXIS_SUBBAND, AXIS_USER}};
    char list[sizeof DEFAULT_AXES] = "";
    for (unsigned axis = 0; axis < rank; axis++) {
        unsigned longer = 0;
        for (unsigned other = 0; other < rank; other++)
            longer += array->shape[other] > array->shape[axis] ||
                      (array->shape[other] == array->shape[axis] && other < axis);
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", axis ? "," : "",
                 AXES[BY_LENGTH[rank - 1][longer]].name);
    }
    print_diagnostic("  ", "name each axis as block, subband, user or antenna, as in --axes %s",
                     list);
    if (rank == 2 || rank == 3)
        print_diagnostic("  ", "if its blocks are positions of one user, --users K groups them");
    return false;
}

static bool holds_complex_values(const char *title, const stored_array *array, const char *text)
{
    if (array->kind != NUMBER_NONE && array->size == 0)
        return FAIL("%s is %s, and so holds nothing", title, text);
    if (array->kind != NUMBER_NONE && (array->imaginary_stride || stored_array_has_pairs(array)))
        return true;
    return FAIL("%s is %s; a channel is complex64 or complex128, or has its real and imaginary "
                "parts in a last axis of two, as float32, float64 or integers",
                title, text);
}

/* MATLAB drops axes of size 1 from the end, and gives even a vector two. */
static bool fits_rank(const stored_array *array, unsigned rank, unsigned listed)
{
    if (!array->loose_rank || !array->imaginary_stride)
        return listed == rank;
    while (rank > listed && array->shape[rank - 1] == 1)
        rank--;
    return listed >= rank;
}

static void see_users_as_blocks(array_view *view)
{
    view->sizes[AXIS_BLOCK] = view->sizes[AXIS_USER];
    view->strides[AXIS_BLOCK] = view->strides[AXIS_USER];
    view->sizes[AXIS_USER] = 1;
}

bool axes_assign(const char *title, const stored_array *array, const char *list, bool positions,
                 array_view *view)
{
    char text[ARRAY_TEXT_BYTES];
    unsigned meanings[AXIS_COUNT];
    const unsigned listed = parse_axes(list ? list : DEFAULT_AXES, meanings);
    if (listed == 0 || !holds_complex_values(title, array, stored_array_text(array, text)))
        return false;
    const bool pairs = stored_array_has_pairs(array);
    const unsigned rank = array->rank - pairs;
    const char *beside = pairs ? " beside its real and imaginary parts" : "";
    if (rank == 0 || rank > AXIS_COUNT)
        return FAIL("%s is %s; a channel has 1 to %d axes%s", title, text, AXIS_COUNT, beside);
    if (list ? !fits_rank(array, rank, listed) : rank != listed) {
        print_error("%s is %s, which%s does not fit the axes %s", title, text, beside,
                    list ? list : DEFAULT_AXES);
        return suggest_axes(array, rank);
    }

    *view =
        (array_view){.sizes = {1, 1, 1, 1},
                     .imaginary_stride = pairs ? array->strides[rank] : array->imaginary_stride};
    for (unsigned axis = 0; axis < rank && axis < listed; axis++) {
        view->sizes[meanings[axis]] = array->shape[axis];
        view->strides[meanings[axis]] = array->strides[axis];
    }
    if (positions && view->sizes[AXIS_BLOCK] == 1)
        see_users_as_blocks(view);
    for (unsigned axis = 0; axis < AXIS_COUNT; axis++) {
        if (view->sizes[axis] <= AXES[axis].limit)
            continue;
        print_error("%s is %s: read as %s that is %zu %ss, and the limit is %zu", title, text,
                    list ? list : DEFAULT_AXES, view->sizes[axis], AXES[axis].name,
                    AXES[axis].limit);
        return suggest_axes(array, rank);
    }
    return true;
}
