#include "heading.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

const char *const COLUMN_NAMES[] = {"antenna", "chain", "code", "phase", "gain", "real", "imag"};

/* Words, each followed by a space. */
static const char *const ROLE_WORDS[] = {
    [COLUMN_ANTENNA] = "antenna ant element elem ",
    [COLUMN_CHAIN] = "chain ",
    [COLUMN_CODE] = "code state ",
    [COLUMN_PHASE] = "phase angle ang ",
    [COLUMN_GAIN] = "gain amplitude amp magnitude mag ",
    [COLUMN_REAL] = "real re ",
    [COLUMN_IMAG] = "imaginary imag im ",
};
static const char *const UNIT_WORDS[] = {
    [UNIT_NONE] = "",
    [UNIT_DEGREE] = "degrees degree deg ° ",
    [UNIT_RADIAN] = "radians radian rad ",
    [UNIT_DB] = "db ",
    [UNIT_LINEAR] = "linear lin v/v ",
};
static const char IDLE_WORDS[] = "actual factor id idx in index measured no nr num number offset "
                                 "part port relative rf s21 shift shifter true value ";
static const char LOSS_WORDS[] = "loss attenuation atten "; /* written with either sign */

/* What a heading's words name, as masks of roles and of units. */
typedef struct mentions {
    unsigned roles, units;
    bool strange; /* it has other words too */
} mentions;

/* The length of the longest word of a list with which `text` starts. */
static size_t match(const char *text, const char *words)
{
    size_t longest = 0;
    for (size_t length; (length = strcspn(words, " ")) > 0; words += length + 1)
        if (length > longest && strncasecmp(text, words, length) == 0)
            longest = length;
    return longest;
}

/* Takes the longest word that is known, and returns its length. */
static size_t take_word(const char *text, mentions *found)
{
    size_t longest = match(text, IDLE_WORDS), length;
    mentions word = {0};
    for (unsigned role = 0; role < COLUMN_OTHER; role++)
        if ((length = match(text, ROLE_WORDS[role])) > longest) {
            longest = length;
            word = (mentions){.roles = 1U << role};
        }
    for (unsigned unit = UNIT_DEGREE; unit <= UNIT_LINEAR; unit++)
        if ((length = match(text, UNIT_WORDS[unit])) > longest) {
            longest = length;
            word = (mentions){.units = 1U << unit};
        }
    if ((length = match(text, LOSS_WORDS)) > longest) {
        longest = length;
        word = (mentions){.roles = 1U << COLUMN_GAIN, .strange = true};
    }
    *found = (mentions){found->roles | word.roles, found->units | word.units,
                        found->strange || word.strange};
    return longest;
}

static bool is_letter(char letter)
{
    return isalnum((unsigned char)letter) || (unsigned char)letter > '~';
}

/* Known words may run together, as in "PhaseDeg", but count only if they make up the whole run:
 * there is no "amp" in "amplifier". */
static mentions find_mentions(const char *text)
{
    mentions all = {.strange = *text == '-'};
    while (*text) {
        mentions run = all;
        for (size_t length; (length = take_word(text, &run)) > 0;)
            text += length;
        if (is_letter(*text))
            all.strange = true;
        else
            all = run;
        while (is_letter(*text))
            text++;
        text += *text != '\0';
    }
    return all;
}

static unsigned lowest_bit(unsigned mask)
{
    return mask ? (unsigned)__builtin_ctz(mask) : 0;
}

heading heading_read(const char *text)
{
    const mentions found = find_mentions(text);
    const unsigned phase = 1U << COLUMN_PHASE, gain = 1U << COLUMN_GAIN;
    unsigned roles = found.roles;
    if (roles == (phase | 1U << COLUMN_CODE)) /* "Phase state" */
        roles &= ~phase;
    if (found.units & (1U << UNIT_DEGREE | 1U << UNIT_RADIAN))
        roles |= phase;
    if (found.units & (1U << UNIT_DB | 1U << UNIT_LINEAR))
        roles |= gain;
    if (roles & (phase | gain)) /* "Element phase" */
        roles &= ~(1U << COLUMN_ANTENNA | 1U << COLUMN_CHAIN);

    if (!found.strange && __builtin_popcount(roles) == 1 && __builtin_popcount(found.units) <= 1)
        return (heading){.role = lowest_bit(roles), .unit = lowest_bit(found.units)};
    if (roles & (phase | gain))
        return (heading){.role = roles & gain ? COLUMN_GAIN : COLUMN_PHASE, .doubtful = true};
    return (heading){.role = COLUMN_OTHER};
}

column_unit heading_unit(const char *text)
{
    mentions found = {0};
    return text[take_word(text, &found)] == '\0' ? lowest_bit(found.units) : UNIT_NONE;
}
